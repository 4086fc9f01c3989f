package page

import (
	"bytes"
	"context"
	"embed"
	"errors"
	"fmt"
	"html/template"
	"io/fs"
	"log/slog"
	"net/http"
	"path"
	"strconv"
	"strings"
	"time"

	"github.com/gin-gonic/gin"

	"keybridge/config"
	"keybridge/internal/clock"
	"keybridge/lifecycle"
)

//go:embed templates
var shared embed.FS

// Frame is what stands around a page: the area that it is in, and who is signed in there.
type Frame struct {
	Name    string
	Home    string
	Nav     []Link
	Who     string
	SignOut string
}

// Link is an entry of a Frame's navigation.
type Link struct {
	Label, Route string
	Current      bool
}

const frameKey = "page.frame"

// SetFrame sets the Frame of the page that the request will show.
func SetFrame(c *gin.Context, frame Frame) {
	c.Set(frameKey, frame)
}

// Pages renders the templates of one package.
type Pages struct {
	*Site
	templates map[string]*template.Template
}

// Pages parses the files in a package's templates folder. Each defines "title" and "main", and may define "head".
// Those whose names start with "part_" define parts for the others.
func (s *Site) Pages(files fs.FS) (*Pages, error) {
	layout, err := template.New("layout").Funcs(s.funcs()).ParseFS(shared, "templates/layout.html", "templates/part_*.html")
	if parts, _ := fs.Glob(files, "templates/part_*.html"); len(parts) > 0 && err == nil {
		layout, err = layout.ParseFS(files, parts...)
	}
	if err != nil {
		return nil, err
	}
	p := &Pages{Site: s, templates: map[string]*template.Template{}}
	for _, source := range []fs.FS{shared, files} {
		names, _ := fs.Glob(source, "templates/*.html") // the pattern is valid
		for _, name := range names {
			if p.templates[strings.TrimSuffix(path.Base(name), ".html")], err = template.Must(layout.Clone()).ParseFS(source, name); err != nil {
				return nil, err
			}
		}
	}
	return p, nil
}

func (s *Site) funcs() template.FuncMap {
	return template.FuncMap{
		"url":      func(parts ...any) string { return s.Path(join(parts)) },
		"asset":    func(name string) string { return s.Path(assetRoute(name)) },
		"date":     func(t time.Time) string { return clock.Date(t, s.Zone) },
		"datetime": func(t time.Time) string { return clock.DateTime(t, s.Zone) },
		"status":   func(l lifecycle.License) lifecycle.Status { return l.StatusAt(s.licenses.Now()) },
		"seats":    config.Seats.Text,
	}
}

func join(parts []any) string {
	var joined strings.Builder
	for _, part := range parts {
		fmt.Fprint(&joined, part)
	}
	return joined.String()
}

// Show answers with a page.
func (p *Pages) Show(c *gin.Context, name string, data any) error {
	return p.show(c, http.StatusOK, name, data, p.takeNotice(c))
}

// ShowRefusal shows a form again, with what was typed and the reason why it was refused. Any other error is returned.
func (p *Pages) ShowRefusal(c *gin.Context, name string, data any, err error) error {
	status, message := explain(err)
	if status == http.StatusServiceUnavailable {
		return err
	}
	return p.show(c, status, name, data, &Notice{Kind: "bad", Text: message})
}

func (p *Pages) show(c *gin.Context, status int, name string, data any, notice *Notice) error {
	frame, ok := c.Value(frameKey).(Frame)
	if !ok {
		frame = Frame{Name: "Keybridge", Home: "/portal"}
	}
	var body bytes.Buffer
	err := p.templates[name].ExecuteTemplate(&body, "layout.html", struct {
		Frame
		Notice *Notice
		Data   any
	}{frame, notice, data})
	if err == nil {
		c.Data(status, "text/html; charset=utf-8", body.Bytes())
	}
	return err
}

// Handle makes a Gin handler of one that may fail. An error ends the request with an error page.
func (p *Pages) Handle(handler func(*gin.Context) error) gin.HandlerFunc {
	return func(c *gin.Context) {
		if err := handler(c); err != nil {
			p.Fail(c, err)
		}
	}
}

// Fail ends the request with an error page.
func (p *Pages) Fail(c *gin.Context, err error) {
	c.Abort()
	status, message := explain(err)
	if status == http.StatusServiceUnavailable && !errors.Is(err, context.Canceled) {
		// The path may hold a secret, and the route's pattern does not.
		slog.Error("page failed", "method", c.Request.Method, "route", c.FullPath(), "error", err)
	}
	if c.Writer.Written() {
		panic(http.ErrAbortHandler) // so that the browser does not take half an answer for a whole one
	}
	if p.show(c, status, "error", Refusal{Status: status, Message: message}, nil) != nil {
		c.String(status, message)
	}
}

// Refusal is an error that only pages give.
type Refusal struct {
	Status  int
	Message string
}

func (r Refusal) Error() string {
	return r.Message
}

// Title heads the error page.
func (r Refusal) Title() string {
	return http.StatusText(r.Status)
}

// explain is where pages map errors to statuses.
func explain(err error) (status int, message string) {
	if refusal, ok := errors.AsType[Refusal](err); ok {
		return refusal.Status, refusal.Message
	}
	if tooLarge, ok := errors.AsType[*http.MaxBytesError](err); ok {
		return http.StatusRequestEntityTooLarge, fmt.Sprintf("This form may send at most %d KiB.", tooLarge.Limit>>10)
	}
	switch lifecycle.CodeOf(err) {
	case "":
		return http.StatusServiceUnavailable, "Something went wrong on our side. Please try again in a moment."
	case lifecycle.CodeInvalidRequest:
		return http.StatusBadRequest, err.Error()
	case lifecycle.CodeNotFound:
		return http.StatusNotFound, err.Error()
	case lifecycle.CodeLicenseInvalid, lifecycle.CodeExpired:
		return http.StatusForbidden, err.Error()
	}
	return http.StatusConflict, err.Error()
}

// NotFound is the error for a page that does not exist, or is someone else's.
func NotFound() error {
	return Refusal{Status: http.StatusNotFound, Message: "There is no such page."}
}

// ID reads a number from the path.
func ID(c *gin.Context, name string) (int64, error) {
	id, err := strconv.ParseInt(c.Param(name), 10, 64)
	if err != nil || id < 1 {
		return 0, NotFound()
	}
	return id, nil
}
