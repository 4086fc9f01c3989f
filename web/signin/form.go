package signin

import (
	"context"
	"net/http"
	"time"

	"github.com/gin-gonic/gin"

	"keybridge/internal/phrase"
	"keybridge/lifecycle/customer"
	"keybridge/web/page"
)

type form struct {
	IsAdmin      bool
	Action       string
	MailIsOn     bool
	TakesLogin   bool
	Email, Login string
}

func (d *Door) form(c *gin.Context) form {
	return form{
		IsAdmin: d.Realm == Admin, Action: d.Realm.route("/login"), MailIsOn: d.MailIsOn, TakesLogin: d.Password != nil,
		Email: c.PostForm("email"), Login: c.PostForm("login"),
	}
}

func (d *Door) showForm(c *gin.Context) error {
	return d.pages.Show(c, "form", d.form(c))
}

func (d *Door) submitForm(c *gin.Context) error {
	submit := d.mailSignInLink
	if c.Request.PostForm.Has("password") && d.Password != nil {
		submit = d.checkPassword
	}
	if err := submit(c); err != nil {
		return d.pages.ShowRefusal(c, "form", d.form(c), err)
	}
	return nil
}

// mailSignInLink answers alike for known and unknown addresses.
func (d *Door) mailSignInLink(c *gin.Context) error {
	err := d.MailLink(c, func(ctx context.Context, email string) (string, bool, error) {
		known, err := d.Knows(ctx, email)
		return "", known, err
	})
	if err != nil {
		return err
	}
	return d.pages.Show(c, "sent", d.Realm.route("/login"))
}

// MailLink sends a link to the address in the form, if decide says so. The link's errand, if any, goes to RunErrand when it is used.
func (d *Door) MailLink(c *gin.Context, decide func(ctx context.Context, email string) (errand string, send bool, err error)) error {
	if !d.MailIsOn {
		return page.Refuse(http.StatusConflict, phrase.New("Signing in by e-mail is off, because this server has no mail settings."))
	}
	email, err := customer.ParseEmail("This", c.PostForm("email"))
	if err != nil {
		return page.Refuse(http.StatusBadRequest, phrase.New("This must be an e-mail address, such as name@example.com."))
	}
	if err := d.limit(c, email); err != nil {
		return err
	}
	ctx := c.Request.Context()
	// A stranger's request takes as long as a customer's, unless the database is slower than this.
	padded := time.After(100 * time.Millisecond)
	errand, send, err := decide(ctx, email)
	if send {
		var link string
		if link, err = d.passes.newLink(ctx, d.Realm, email, errand); err == nil {
			err = d.SendLink(ctx, email, link)
		}
	}
	if err != nil {
		return err
	}
	<-padded
	return nil
}

func (d *Door) checkPassword(c *gin.Context) error {
	if err := d.limit(c, c.PostForm("login")); err != nil {
		return err
	}
	person, err := d.Password(c.Request.Context(), c.PostForm("login"), c.PostForm("password"))
	if err != nil {
		return err
	}
	if person == nil {
		return page.Refusal{Status: http.StatusUnauthorized, Message: "The name or password is wrong, or that user cannot manage the shop."}
	}
	return d.letIn(c, *person)
}
