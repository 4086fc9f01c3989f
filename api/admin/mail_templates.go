package admin

import (
	"cmp"
	"net/http"

	"github.com/gin-gonic/gin"

	"keybridge/api/edge"
	"keybridge/notify/mail"
)

type mailTemplate struct {
	Mail         string   `json:"mail"`
	Language     string   `json:"language"`
	Description  string   `json:"description"`
	Subject      string   `json:"subject"`
	Opening      string   `json:"opening"`
	Edited       bool     `json:"edited"`
	Placeholders []string `json:"placeholders"`
}

func mailTemplateOf(t mail.Template) mailTemplate {
	answer := mailTemplate{Mail: t.Name, Language: t.Language.Tag, Description: t.Label, Subject: t.Subject, Opening: t.Opening, Edited: t.Edited()}
	for _, p := range t.Placeholders() {
		answer.Placeholders = append(answer.Placeholders, p.Name)
	}
	return answer
}

func (a API) listMailTemplates(c *gin.Context) error {
	query, err := edge.Query(c)
	if err != nil {
		return err
	}
	templates, err := a.Mail.Templates(c.Request.Context(), query.Get("language"))
	if err != nil {
		return err
	}
	var all []mailTemplate
	for _, t := range templates {
		all = append(all, mailTemplateOf(t))
	}
	c.JSON(http.StatusOK, gin.H{"data": all})
	return nil
}

func (a API) mailTemplate(c *gin.Context) (mail.Template, error) {
	return a.Mail.Template(c.Request.Context(), edge.PathValue(c, "mail"), edge.PathValue(c, "language"))
}

// typedMailTemplate gives the template in the path, with each part that is not nil in the place of its own.
func (a API) typedMailTemplate(c *gin.Context, subject, opening *string) (mail.Template, error) {
	t, err := a.mailTemplate(c)
	if err != nil {
		return t, err
	}
	return t.With(mail.Text{Subject: *cmp.Or(subject, &t.Subject), Opening: *cmp.Or(opening, &t.Opening)})
}

func (a API) showMailTemplate(c *gin.Context) error {
	t, err := a.mailTemplate(c)
	if err != nil {
		return err
	}
	c.JSON(http.StatusOK, mailTemplateOf(t))
	return nil
}

type mailTextRequest struct {
	Subject *string `json:"subject"`
	Opening *string `json:"opening"`
}

func (a API) editMailTemplate(c *gin.Context) error {
	var request mailTextRequest
	if err := bind(c, &request); err != nil {
		return err
	}
	t, err := a.typedMailTemplate(c, request.Subject, request.Opening)
	if err != nil {
		return err
	}
	if err := a.Mail.SaveTemplate(c.Request.Context(), t); err != nil {
		return err
	}
	return a.showMailTemplate(c)
}

func (a API) resetMailTemplate(c *gin.Context) error {
	t, err := a.mailTemplate(c)
	if err != nil {
		return err
	}
	if err := a.Mail.ResetTemplate(c.Request.Context(), t); err != nil {
		return err
	}
	return a.showMailTemplate(c)
}

func (a API) previewMail(c *gin.Context) error {
	var request mailTextRequest
	if err := bind(c, &request); err != nil {
		return err
	}
	t, err := a.typedMailTemplate(c, request.Subject, request.Opening)
	if err != nil {
		return err
	}
	message, err := a.Mail.Preview(c.Request.Context(), t)
	if err != nil {
		return err
	}
	c.JSON(http.StatusOK, gin.H{"subject": message.Subject, "text": message.Text, "html": message.HTML})
	return nil
}

type testMailRequest struct {
	To      string  `json:"to"`
	Subject *string `json:"subject"`
	Opening *string `json:"opening"`
}

func (a API) sendTestMail(c *gin.Context) error {
	var request testMailRequest
	if err := bind(c, &request); err != nil {
		return err
	}
	t, err := a.typedMailTemplate(c, request.Subject, request.Opening)
	if err != nil {
		return err
	}
	to, err := a.Mail.SendTest(c.Request.Context(), t, request.To)
	if err != nil {
		return err
	}
	c.JSON(http.StatusOK, gin.H{"sent_to": to})
	return nil
}
