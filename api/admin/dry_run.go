package admin

import (
	"bufio"
	"bytes"
	"encoding/json"
	"io"
	"net/http"
	"slices"
	"strconv"
	"time"

	"github.com/gin-gonic/gin"

	"keybridge/api/edge"
	"keybridge/lifecycle/license"
)

// lockout is what a dry run says of the sites that work now.
type lockout struct {
	Sites   int        `json:"sites_locked_out"`
	At      *time.Time `json:"locked_out_at"`
	Warning *string    `json:"warning"`
}

type dryRunAnswer struct {
	DryRun bool `json:"dry_run"`
	*lockout
}

func (a API) lockoutOf(l license.Lockout) *lockout {
	return &lockout{Sites: l.Sites, At: edge.Time(l.At), Warning: edge.OrNull(l.Warning(a.Zone))}
}

// unlessDry makes a change, or answers with what foresee says of it if the body or the query asks for a dry run.
func (a API) unlessDry(c *gin.Context, inBody bool, foresee func() (license.Lockout, error), change func() error) error {
	dry, err := isDryRun(c, inBody)
	if err != nil {
		return err
	}
	if !dry {
		return change()
	}
	foreseen, err := foresee()
	if err == nil {
		c.JSON(http.StatusOK, dryRunAnswer{DryRun: true, lockout: a.lockoutOf(foreseen)})
	}
	return err
}

// dryRunRoutes is the changes that have a dry run.
var dryRunRoutes = []string{
	"POST /licenses", "PATCH /licenses/:id", "POST /licenses/:id/replace-key", "POST /licenses/:id/blocks", "DELETE /activations/:id",
	"POST /purchases/:id/move", "POST /recalculate", "PUT /catalog", "DELETE /products/:slug", "DELETE /products/:slug/plans/:plan",
}

// refuseOtherDryRuns keeps any other change from being made for a caller who only meant to ask.
func refuseOtherDryRuns(c *gin.Context) error {
	if c.Request.Method == http.MethodGet || slices.Contains(dryRunRoutes, routeOf(c)) {
		return nil
	}
	dry, err := isDryRun(c, dryRunInBody(c))
	if dry {
		return edge.Invalid("This route has no dry run, so nothing was done.")
	}
	return err
}

// isDryRun takes either place, because a request that is meant as a question must never be carried out.
func isDryRun(c *gin.Context, inBody bool) (bool, error) {
	query, err := edge.Query(c)
	if err != nil || !query.Has("dry_run") {
		return inBody, err
	}
	inQuery, err := strconv.ParseBool(query.Get("dry_run"))
	if err != nil {
		return false, edge.Invalid("dry_run must be true or false.")
	}
	return inBody || inQuery, nil
}

// dryRunInBody looks into a short body, and leaves it to be read again. A route that needs no body has always let any pass.
func dryRunInBody(c *gin.Context) bool {
	const short = 4 << 10
	if c.Request.ContentLength > short {
		return false
	}
	body := bufio.NewReaderSize(c.Request.Body, short)
	data, _ := body.Peek(short) // a shorter body is no fault
	c.Request.Body = io.NopCloser(body)
	var request struct {
		DryRun edge.Flag `json:"dry_run"`
	}
	return json.Unmarshal(bytes.TrimPrefix(data, []byte("\ufeff")), &request) == nil && request.DryRun.On()
}
