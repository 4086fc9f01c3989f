package page

import (
	"bytes"
	"embed"
	"fmt"
	"html/template"
	"io/fs"
	"net/http"
	"path"
	"strings"
	"time"

	"github.com/gin-gonic/gin"

	"keybridge/config"
	"keybridge/internal/clock"
	"keybridge/lifecycle/license"
)

//go:embed templates
var shared embed.FS

// Frame is what stands around a page: the area that it is in, and who is signed in there.
type Frame struct {
	Name    string
	Home    string
	Nav     []Link
	Tabs    []Link // of the current item of Nav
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
		"status":   func(l license.License) license.Status { return l.StatusAt(s.licenses.Now()) },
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
