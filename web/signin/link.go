package signin

import (
	"net/http"

	"github.com/gin-gonic/gin"

	"keybridge/internal/phrase"
	"keybridge/web/page"
)

// showLink only shows a button, because mail scanners open the links that they find.
func (d *Door) showLink(c *gin.Context) error {
	pass, err := d.passes.find(c.Request.Context(), d.Realm, true, c.Param("token"))
	if err != nil {
		return err
	}
	if pass == nil {
		return d.refuseLink(c)
	}
	return d.pages.Show(c, "link", nil)
}

func (d *Door) useLink(c *gin.Context) error {
	ctx, token := c.Request.Context(), c.Param("token")
	pass, err := d.passes.find(ctx, d.Realm, true, token)
	spent := false
	if pass != nil {
		spent, err = d.passes.spend(ctx, token)
	}
	if err != nil {
		return err
	}
	if !spent {
		return d.refuseLink(c)
	}
	person := Person{Subject: pass.Subject}
	if pass.Proof == "" {
		return d.letIn(c, person)
	}
	if err := d.openSession(c, person); err != nil {
		return err
	}
	message, err := d.RunErrand(ctx, pass.Subject, pass.Proof)
	return d.pages.Back(c, d.Realm.route(""), page.Say(c, message), err)
}

func (d *Door) refuseLink(c *gin.Context) error {
	return d.pages.ShowRefusal(c, "spent", d.Realm.route("/login"),
		page.Refuse(http.StatusGone, phrase.New("This link has been used, or is more than 15 minutes old.")))
}
