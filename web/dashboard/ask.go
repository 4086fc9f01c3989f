package dashboard

import (
	"github.com/gin-gonic/gin"

	"keybridge/lifecycle/license"
)

// question is what an admin is asked before a change that locks sites out.
type question struct {
	Title, Button string
	Back          string // the route for those who think better of it
}

type askPage struct {
	question
	Warning string
	Route   string
	Form    form // sent again, with the confirmation
}

// askFirst reports whether it has answered the request with a question, in place of the change.
// It leaves a refusal to the change itself, which gives the same one.
func (d *dashboard) askFirst(c *gin.Context, q question, foresee func() (license.Lockout, error)) (asked bool, err error) {
	typed := form(c.Request.PostForm)
	if typed.Checked("confirm") {
		return false, nil
	}
	lockout, err := foresee()
	if license.CodeOf(err) != "" {
		return false, nil
	}
	if err != nil {
		return true, err
	}
	warning := lockout.Warning(d.Site.Zone)
	if warning == "" {
		return false, nil
	}
	return true, d.pages.Show(c, "ask", askPage{question: q, Warning: warning, Route: c.Request.URL.Path, Form: typed})
}
