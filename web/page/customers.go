package page

import (
	"cmp"
	"fmt"
	"net/http"
	"strings"
	"time"

	"github.com/gin-gonic/gin"

	"keybridge/brand"
	"keybridge/brand/language"
	"keybridge/internal/phrase"
)

const (
	customersHome  = "/portal"
	visitKey       = "page.visit"
	languageCookie = "keybridge_language"
	languageField  = "lang"
)

// visit is a request for one of the customers' pages.
type visit struct {
	*brand.Brand
	asked *language.Language // nil if the visitor has asked for none that is offered
}

// ForCustomers gives each page under /portal the vendor's brand and the visitor's language, also one that does not exist.
func (s *Site) ForCustomers(c *gin.Context) {
	if !strings.HasPrefix(c.Request.URL.Path+"/", customersHome+"/") {
		return
	}
	b := s.brand.Latest(c.Request.Context())
	switched := b.Languages.Find(c.Query(languageField))
	if switched != nil {
		s.SetCookie(c, languageCookie, switched.Tag, customersHome, 365*24*time.Hour)
	}
	remembered, _ := c.Cookie(languageCookie)
	v := visit{Brand: b, asked: cmp.Or(switched, b.Languages.Find(remembered), b.Languages.Accepted(c.GetHeader("Accept-Language")))}
	c.Set(visitKey, v)
	c.Request = c.Request.WithContext(language.With(c.Request.Context(), cmp.Or(v.asked, b.DefaultLanguage())))
}

// AskedLanguage gives the language that the visitor or their browser has asked for, or nil.
func AskedLanguage(c *gin.Context) *language.Language {
	v, _ := c.Value(visitKey).(visit)
	return v.asked
}

// Say gives a phrase in the language of the page.
func Say(c *gin.Context, p phrase.Phrase) string {
	return language.Of(c.Request.Context()).Say(p)
}

// vendor is what a customer's page has of the brand.
type vendor struct {
	*brand.Brand
	Stylesheet string
	Switches   []languageSwitch
}

type languageSwitch struct {
	*language.Language
	URL     string
	Current bool
}

// vendorOf gives nil for a page that is not for customers.
func (s *Site) vendorOf(c *gin.Context) *vendor {
	v, ok := c.Value(visitKey).(visit)
	if !ok {
		return nil
	}
	shown := &vendor{Brand: v.Brand}
	if v.Color != "" {
		shown.Stylesheet = assetRoute("brand.css") + "&color=" + string(v.Color[1:])
	}
	path, query := "", c.Request.URL.Query()
	if c.Request.Method != http.MethodGet { // a link cannot lead to the answer to a form
		path = s.Path(customersHome)
		clear(query)
	}
	for _, l := range v.Languages {
		query.Set(languageField, l.Tag)
		shown.Switches = append(shown.Switches, languageSwitch{Language: l, URL: path + "?" + query.Encode(), Current: l == language.Of(c.Request.Context())})
	}
	return shown
}

// ServeLogo answers GET /assets/logo.png.
func (s *Site) ServeLogo(c *gin.Context) error {
	logo := s.brand.Latest(c.Request.Context()).Logo
	if logo == nil {
		return NotFound()
	}
	keepIfVersion(c, logo.Version)
	c.Data(http.StatusOK, "image/png", logo.PNG)
	return nil
}

// ServeColor answers GET /assets/brand.css, since the content policy allows no style within a page.
func ServeColor(c *gin.Context) error {
	color, err := brand.ParseColor(c.Query("color"))
	if err != nil {
		return err
	}
	light, dark := color.Light(), color.Dark()
	keepIfVersion(c, assetsVersion())
	c.Data(http.StatusOK, "text/css; charset=utf-8", fmt.Appendf(nil, `:root { --accent: %s; --accent-soft: %s; }
@media (prefers-color-scheme: dark) { :root { --accent: %s; --accent-soft: %s; } }
.primary { background: %s; color: %s; }
`, light.Text, light.Soft, dark.Text, dark.Soft, color, color.Label()))
	return nil
}
