package dashboard

import (
	"net/http"

	"github.com/gin-gonic/gin"

	"keybridge/brand/language"
	"keybridge/internal/text"
	"keybridge/web/page"
)

func (d *dashboard) uploadTranslation(c *gin.Context) error {
	upload, err := readFile(c, language.MaxFileBytes)
	var added *language.Language
	if err == nil {
		added, err = d.Brand.AddTranslation(c.Request.Context(), upload)
	}
	if err != nil {
		return d.Site.Back(c, brandRoute, "", err)
	}
	notice := page.Notice{Kind: "good", Text: "Your file for " + added.Name() + " is in use."}
	if faults := len(added.Own.Faults); faults > 0 {
		notice = page.Notice{Kind: "warn", Text: notice.Text + " Languages, below, lists " + text.Count(faults, "translation") + " that cannot be used."}
	}
	d.Site.Tell(c, brandRoute, notice)
	return nil
}

func (d *dashboard) removeTranslation(c *gin.Context) error {
	if !form(c.Request.PostForm).Checked("confirm") {
		return d.Site.Back(c, brandRoute, "", unconfirmed())
	}
	return d.Site.Back(c, brandRoute, "Your file is removed.", d.Brand.RemoveTranslation(c.Request.Context(), c.Param("language")))
}

func (d *dashboard) downloadTranslation(c *gin.Context) error {
	b, err := d.Brand.Current(c.Request.Context())
	if err != nil {
		return err
	}
	l, err := b.LanguageTagged(c.Param("language"))
	if err == nil {
		offerText(c, "keybridge-"+l.Tag+".po", l.Export())
	}
	return err
}

func downloadTranslationTemplate(c *gin.Context) error {
	offerText(c, "keybridge.pot", language.Template)
	return nil
}

func offerText(c *gin.Context, name, content string) {
	c.Header("Content-Disposition", `attachment; filename="`+name+`"`)
	c.Data(http.StatusOK, "text/x-gettext-translation; charset=utf-8", []byte(content))
}
