package page

import (
	"bytes"
	"cmp"
	"embed"
	"fmt"
	"html/template"
	"io/fs"
	"net/http"
	"strings"
	"sync"

	"github.com/gin-gonic/gin"

	"keybridge/brand/language"
	"keybridge/config"
	"keybridge/internal/phrase"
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
	layout     *template.Template // with the parts
	files      fs.FS
	translated sync.Map
}

// Pages renders the files in a package's templates folder. Each defines "title" and "main", and may define "head".
// Those whose names start with "part_" define parts for the others.
func (s *Site) Pages(files fs.FS) (*Pages, error) {
	layout, err := template.New("layout").Funcs(s.funcs()).Funcs(s.words(language.English)).ParseFS(shared, "templates/layout.html", "templates/part_*.html")
	if parts, _ := fs.Glob(files, "templates/part_*.html"); len(parts) > 0 && err == nil {
		layout, err = layout.ParseFS(files, parts...)
	}
	if err != nil {
		return nil, err
	}
	return &Pages{Site: s, layout: layout, files: files}, nil
}

// parse waits for a page's first use, because each has its own copy of the parts, which the collector has to walk.
func (p *Pages) parse(name string) (*template.Template, error) {
	file, source := "templates/"+name+".html", p.files
	if _, err := fs.Stat(source, file); err != nil {
		source = shared
	}
	return template.Must(p.layout.Clone()).ParseFS(source, file) // only a template that has run cannot be copied
}

func (s *Site) funcs() template.FuncMap {
	return template.FuncMap{
		"url":       func(parts ...any) string { return s.Path(join(parts)) },
		"asset":     func(name string) string { return s.Path(assetRoute(name)) },
		"linked":    linked,
		"unlimited": func(seats config.Seats) bool { return seats == config.Unlimited },
		"status":    func(l license.License) license.Status { return l.StatusAt(s.licenses.Now()) },
		"seats":     config.Seats.Text,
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
	status, message := explain(c, err)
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
	spoken, seller := language.Of(c.Request.Context()), p.vendorOf(c)
	if seller != nil {
		frame.Name = cmp.Or(seller.Vendor, spoken.Say(phrase.New("Licenses")))
	}
	page, err := p.template(name, spoken)
	if err != nil {
		return err
	}
	var body bytes.Buffer
	err = page.ExecuteTemplate(&body, "layout.html", struct {
		Frame
		Language *language.Language
		Vendor   *vendor
		Notice   *Notice
		Data     any
	}{frame, spoken, seller, notice, data})
	if err == nil {
		c.Data(status, "text/html; charset=utf-8", body.Bytes())
	}
	return err
}
