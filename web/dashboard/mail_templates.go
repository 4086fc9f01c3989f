package dashboard

import (
	"net/http"
	"strings"

	"github.com/gin-gonic/gin"

	"keybridge/brand/language"
	"keybridge/notify/mail"
	"keybridge/web/page"
	"keybridge/web/signin"
)

type mailsPage struct {
	Templates []mail.Template
	Language  *language.Language
	Languages language.Set
}

func (d *dashboard) listMails(c *gin.Context) error {
	b, err := d.Brand.Current(c.Request.Context())
	if err != nil {
		return err
	}
	templates, err := d.Mail.Templates(c.Request.Context(), c.Query("language"))
	if err != nil {
		return err
	}
	return d.pages.Show(c, "mails", mailsPage{Templates: templates, Language: templates[0].Language, Languages: b.Languages})
}

type mailPage struct {
	mail.Template // as it is stored
	Route         string
	Form          form
	Preview       *mail.Message // nil if what was typed is refused
	Unsaved       bool
}

func (d *dashboard) mailPage(c *gin.Context) (mailPage, error) {
	t, err := d.Mail.Template(c.Request.Context(), c.Param("mail"), c.Param("language"))
	if err != nil {
		return mailPage{}, err
	}
	view := mailPage{Template: t, Route: mailRoute + "/" + t.Name + "/" + t.Language.Tag, Form: form{"subject": {t.Subject}, "opening": {t.Opening}}}
	if who := signin.Who(c); strings.Contains(who, "@") {
		view.Form.set("to", who)
	}
	return view, nil
}

func (d *dashboard) showMail(c *gin.Context) error {
	view, err := d.mailPage(c)
	if err != nil {
		return err
	}
	return d.previewMail(c, view, view.Template)
}

// withTypedMail checks the form for a button that uses its text. After any refusal the form still holds what was typed.
func (d *dashboard) withTypedMail(use func(*gin.Context, mailPage, mail.Template) error) func(*gin.Context) error {
	return func(c *gin.Context) error {
		view, err := d.mailPage(c)
		if err != nil {
			return err
		}
		view.Form = form(c.Request.PostForm)
		typed, err := view.With(mail.Text{Subject: view.Form.Get("subject"), Opening: view.Form.Get("opening")})
		if view.Unsaved = typed.Text != view.Text; err == nil {
			err = use(c, view, typed)
		}
		if err != nil {
			return d.pages.ShowRefusal(c, "mail", view, err)
		}
		return nil
	}
}

func (d *dashboard) saveMail(c *gin.Context, view mailPage, typed mail.Template) error {
	return d.Site.Back(c, view.Route, "The mail is saved.", d.Mail.SaveTemplate(c.Request.Context(), typed))
}

func (d *dashboard) previewMail(c *gin.Context, view mailPage, typed mail.Template) error {
	message, err := d.Mail.Preview(c.Request.Context(), typed)
	if err != nil {
		return err
	}
	view.Preview = &message
	return d.pages.Show(c, "mail", view)
}

func (d *dashboard) previewMailAsHTML(c *gin.Context, _ mailPage, typed mail.Template) error {
	message, err := d.Mail.Preview(c.Request.Context(), typed)
	if err != nil {
		return err
	}
	// A mail has its style and its logo within itself. The sandbox keeps it apart from the dashboard.
	c.Header("Content-Security-Policy", "default-src 'none'; style-src 'unsafe-inline'; img-src data:; frame-ancestors 'none'; sandbox")
	c.Data(http.StatusOK, "text/html; charset=utf-8", []byte(message.HTML))
	return nil
}

func (d *dashboard) sendTestMail(c *gin.Context, view mailPage, typed mail.Template) error {
	to, err := d.Mail.SendTest(c.Request.Context(), typed, view.Form.Get("to"))
	if err != nil {
		return err
	}
	page.SetNotice(c, page.Notice{Kind: "good", Text: "The test mail is sent to " + to + "."})
	return d.previewMail(c, view, typed)
}

func (d *dashboard) resetMail(c *gin.Context) error {
	view, err := d.mailPage(c)
	if err != nil {
		return err
	}
	return d.Site.Back(c, view.Route, "The mail has its standard text again.", d.Mail.ResetTemplate(c.Request.Context(), view.Template))
}
