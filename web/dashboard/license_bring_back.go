package dashboard

import (
	"fmt"
	"net/http"
	"strings"

	"github.com/gin-gonic/gin"

	"keybridge/internal/text"
	"keybridge/lifecycle"
	"keybridge/lifecycle/license"
	"keybridge/web/page"
)

func (d *dashboard) readLastRelease(c *gin.Context, view *licensePage) (err error) {
	isLive := view.Status != license.Cancelled && !view.PastGrace(d.Licenses.Now())
	if view.TakesSitesBack = isLive && may(c, http.MethodPost, licensesRoute+"/:id/bring-back"); view.TakesSitesBack {
		view.LastRelease, err = d.Licenses.LastRelease(c.Request.Context(), view.License)
	}
	return err
}

// CanReturn reports whether the page offers to bring a past site back.
func (l licensePage) CanReturn(past lifecycle.Activation) bool {
	return l.TakesSitesBack && past.Newest != nil && !l.Blocked.Covers(past.Site)
}

// bringBack takes one activation, or without one the last release.
func (d *dashboard) bringBack(c *gin.Context) error {
	record, err := d.license(c)
	if err != nil {
		return err
	}
	var back lifecycle.Return
	if code := c.PostForm("activation"); code != "" {
		back, err = d.Licenses.BringBackSite(c.Request.Context(), cause(c), code)
	} else {
		back, err = d.Licenses.BringBack(c.Request.Context(), cause(c), record.ID)
	}
	if err != nil {
		return d.Site.Back(c, licenseRoute(record.ID), "", err)
	}
	d.Site.Tell(c, licenseRoute(record.ID), returnNotice(back))
	return nil
}

func returnNotice(back lifecycle.Return) page.Notice {
	const named = 3
	sentences := []string{"Brought back: " + text.Count(len(back.Sites), "site") + "."}
	switch {
	case len(back.Sites) == 0:
	case back.NeedsKey:
		sentences = append(sentences, "The key is a new one, so each works only once that is entered there.")
	default:
		sentences = append(sentences, "Each is licensed again at its next check.")
	}
	if len(back.LeftOut) == 0 {
		return page.Notice{Kind: "good", Text: strings.Join(sentences, " ")}
	}
	for _, left := range back.LeftOut[:min(named, len(back.LeftOut))] {
		sentences = append(sentences, fmt.Sprintf("%s stays out, as %s.", left.Site, left.Why.Text()))
	}
	if more := len(back.LeftOut) - named; more > 0 {
		sentences = append(sentences, fmt.Sprintf("Past sites lists %d more.", more))
	}
	return page.Notice{Kind: "warn", Text: strings.Join(sentences, " ")}
}
