package brand_test

import (
	"bytes"
	"fmt"
	"image"
	"image/gif"
	"image/jpeg"
	"image/png"
	"net/http"
	"strings"
	"testing"

	"gorm.io/gorm"

	"keybridge/brand"
	"keybridge/internal/finding"
	"keybridge/test/testdb"
	"keybridge/test/testkit"
)

func TestMain(m *testing.M) { testdb.Main(m) }

type object = testkit.Object

func refused(t *testing.T, a testkit.Answer, status int, words string) {
	t.Helper()
	if !strings.Contains(string(a.Want(status).Body), words) {
		t.Errorf("%q is missing from %s", words, a.Body)
	}
}

func TestEveryColorIsReadable(t *testing.T) {
	if got := brand.Color("#777777").Contrast("#ffffff"); got < 4.47 || got > 4.49 {
		t.Fatalf("the contrast of gray on white is %f, and WCAG's formula gives 4.48", got)
	}
	for n := 0; n < 0x1000; n += 3 {
		color, _ := brand.ParseColor(fmt.Sprintf("%03X", n))
		light, dark := color.Light(), color.Dark()
		for text, backgrounds := range map[*brand.Color][]brand.Color{
			&light.Text: {"#ffffff", "#f6f7f9", "#f0f2f5", light.Soft}, &dark.Text: {"#111419", "#1a1e26", "#232833", dark.Soft}, new(color.Label()): {color},
		} {
			for _, background := range backgrounds {
				if text.Contrast(background) < 4.5 {
					t.Fatalf("%s gives %s on %s", color, *text, background)
				}
			}
		}
	}
	if got := brand.Color("#3151cf").Light().Text; got != "#3151cf" {
		t.Errorf("a readable color became %s", got)
	}
}

func TestAllNodesShowTheSameBrand(t *testing.T) {
	testdb.Each(t, func(t *testing.T, env map[string]string) {
		one, other := testkit.On(t, env), testkit.On(t, env)
		v := other.Visitor()
		v.Get("/portal").Has("Sign in · Licenses").Lacks("brand.css", "logo.png")

		one.Admin(http.MethodPatch, "/brand", object{"name": "<b>Acme</b> 🔑", "color": "FD0", "support_email": "Help@Example.com"}).Want(http.StatusOK)
		one.Admin(http.MethodPut, "/brand/logo", testkit.Picture(64, 64)).Want(http.StatusOK)
		one.Admin(http.MethodPost, "/languages", testkit.Translation("it", "Sign in", "<i>Accedi</i>")).Want(http.StatusOK)
		one.Admin(http.MethodPatch, "/brand", object{"language": "it_IT"}).Want(http.StatusOK)
		for _, route := range []string{"/portal", "/portal/nowhere", "/portal/order/1?key=wc_order_1", "/portal/login/spent"} {
			v.Get(route).Has("<b>Acme</b> 🔑", `href="mailto:help@example.com"`, "color=ffdd00", "logo.png", `<html lang="it">`).Lacks("&lt;a", "<b>Acme</b></", ">Keybridge<")
		}
		if page := v.Get("/portal").Has("<i>Accedi</i>", "Italiano"); bytes.Contains(page.Body, []byte("<i>")) || bytes.Contains(page.Body, []byte("<b>")) {
			t.Errorf("text became markup: %s", page.Body)
		}
		v.Get("/assets/brand.css?color=ffdd00").Want(http.StatusOK).Has("background: #ffdd00; color: #000000")
		v.Get("/assets/brand.css?color=red}*{").Want(http.StatusBadRequest)
		v.Get("/admin/login?lang=it").Has("Sign in · Keybridge").Lacks("Acme", "Accedi", "brand.css")

		refused(t, one.Admin(http.MethodDelete, "/languages/it", nil), http.StatusConflict, "default language")
		got := one.Admin(http.MethodPatch, "/brand", object{"name": nil, "color": "", "language": nil}).Want(http.StatusOK).Object()
		if got["name"] != nil || got["color"] != nil || got["language"] != "en" || got["support_email"] != "help@example.com" {
			t.Errorf("after clearing: %v", got)
		}
		one.Admin(http.MethodDelete, "/languages/it", nil).Want(http.StatusOK)
		one.Admin(http.MethodDelete, "/brand/logo", nil).Want(http.StatusOK)
		v.Get("/portal").Has("Sign in · Licenses").Lacks("brand.css", "logo.png", "Italiano")
		v.Get("/assets/logo.png").Want(http.StatusNotFound)
	})
}

func TestABadSettingChangesNothing(t *testing.T) {
	s := testkit.New(t)
	for words, change := range map[string]object{
		"at most 80":        {"name": strings.Repeat("é", 81)},
		"one line":          {"name": "Acme\r\nBcc: x@example.com"},
		"like #3151cf":      {"name": "Acme", "color": "red;}"},
		"e-mail address":    {"name": "Acme", "support_email": "a@example.com\nBcc: x@example.com"},
		"de, en, es, fr":    {"name": "Acme", "language": "it"},
		"color must be a s": {"color": 5},
	} {
		refused(t, s.Admin(http.MethodPatch, "/brand", change), http.StatusBadRequest, words)
	}
	if name := s.Admin(http.MethodGet, "/brand", nil).Object()["name"]; name != nil {
		t.Errorf("the name is %v", name)
	}
}

func TestALogoKeepsOnlyItsPixels(t *testing.T) {
	s := testkit.New(t)
	const script = "<script>alert(1)</script>"
	var asGIF, asJPEG bytes.Buffer
	s.Must(gif.Encode(&asGIF, image.NewGray(image.Rect(0, 0, 30, 20)), nil))
	s.Must(jpeg.Encode(&asJPEG, image.NewGray(image.Rect(0, 0, 300, 300)), nil))
	for upload, want := range map[string]string{asGIF.String(): "30x20", asJPEG.String(): "108x108", string(testkit.Picture(2000, 1)): "540x1"} {
		address := s.Admin(http.MethodPut, "/brand/logo", upload+script).Want(http.StatusOK).Object()["logo_url"].(string)
		served := s.Visitor().Get(address).Want(http.StatusOK).Lacks(script)
		size, err := png.DecodeConfig(bytes.NewReader(served.Body))
		if got := fmt.Sprint(size.Width, "x", size.Height); got != want || served.Header.Get("Content-Type") != "image/png" {
			t.Errorf("the logo is %s (%v), want %s", got, err, want)
		}
	}
	for upload, words := range map[string]string{
		"<svg xmlns='http://www.w3.org/2000/svg'>" + script + "</svg>": "Export an SVG as PNG",
		"":                                     "must be a PNG",
		string(testkit.Picture(4097, 1)):       "4097 × 1",
		"GIF89a\xa0\x0f\xa0\x0f\x00\x00\x00":   "4000 × 4000",
		string(testkit.Picture(200, 200)[:60]): "damaged",
	} {
		refused(t, s.Admin(http.MethodPut, "/brand/logo", upload), http.StatusBadRequest, words)
	}
	s.Admin(http.MethodPut, "/brand/logo", make([]byte, brand.MaxLogoBytes+1)).Want(http.StatusRequestEntityTooLarge)
}

func TestAStoredFileThatIsBrokenTakesNothingDown(t *testing.T) {
	s := testkit.New(t)
	s.Admin(http.MethodPost, "/languages", testkit.Translation("de", "Sign in", "Einloggen")).Want(http.StatusOK)
	refused(t, s.Admin(http.MethodPost, "/languages", testkit.Translation("de")+"msgid Sign in"), http.StatusBadRequest, "line 3")
	s.Visitor().Get("/portal?lang=de").Has("Einloggen", "Zum Inhalt springen")

	s.Must(s.DB.Write(t.Context(), func(tx *gorm.DB) error { return tx.Exec("UPDATE kb_translations SET content = 'msgid'").Error }))
	s.Admin(http.MethodPatch, "/brand", object{}).Want(http.StatusOK)
	s.Visitor().Get("/portal?lang=de").Want(http.StatusOK).Has("Anmelden")
	if found := s.Brand.Diagnose(t.Context()); len(found) != 1 || found[0].Level != finding.Failed || !strings.Contains(found[0].Message, "de is not used: line 1") {
		t.Errorf("the doctor finds %v", found)
	}
	s.SignInAdmin().Get("/admin/brand").Has("Not used", "line 1")
	s.Admin(http.MethodDelete, "/languages/de", nil).Want(http.StatusOK)
	s.Admin(http.MethodDelete, "/languages/de", nil).Want(http.StatusNotFound)
}
