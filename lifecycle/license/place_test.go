package license_test

import (
	"strings"
	"testing"

	"keybridge/config"
	"keybridge/lifecycle/license"
)

func TestTheMostTellingClueNamesThePlace(t *testing.T) {
	const wordPress = "WordPress/6.8; https://agent.com"
	for name, row := range map[string]struct {
		protocol config.Protocol
		clues    license.Clues
		want     string
	}{
		"WordPress's own header":          {config.LMFWC, license.Clues{UserAgent: wordPress}, "agent.com/"},
		"with a folder and more after it": {config.LMFWC, license.Clues{UserAgent: "WordPress/6.8; https://www.Agent.com/blog/de; Jetpack"}, "agent.com/blog"},
		"LMFWC prefers the header":        {config.LMFWC, license.Clues{UserAgent: wordPress, Label: "https://label.com"}, "agent.com/"},
		"DLM prefers a URL as label":      {config.DLM, license.Clues{UserAgent: wordPress, Label: "https://label.com"}, "label.com/"},
		"but not a bare host":             {config.DLM, license.Clues{UserAgent: wordPress, Label: "label.com"}, "agent.com/"},
		"nor a broken URL":                {config.DLM, license.Clues{UserAgent: wordPress, Label: "https://"}, "agent.com/"},
		"a host as label":                 {config.LMFWC, license.Clues{UserAgent: "curl/8", Label: "label.com", Referer: "https://referer.com"}, "label.com/"},
		"the referer comes last":          {config.LMFWC, license.Clues{Label: "My laptop", Referer: "https://referer.com/"}, "referer.com/"},
		"a local URL":                     {config.DLM, license.Clues{Label: "http://localhost:8080"}, "localhost:8080/"},
		"API Manager's object":            {config.APIManager, license.Clues{Object: "object.com/shop", UserAgent: wordPress}, "object.com/shop"},
		"an object that is no address":    {config.APIManager, license.Clues{Object: "my shop", UserAgent: wordPress}, "agent.com/"},
		"an object that is one word":      {config.APIManager, license.Clues{Object: "Windows", UserAgent: wordPress}, "agent.com/"},
		"a word":                          {config.DLM, license.Clues{Label: "laptop"}, ""},
		"a version":                       {config.LMFWC, license.Clues{Label: "v2.beta1"}, ""},
		"another program":                 {config.DLM, license.Clues{UserAgent: "Mozilla/5.0 (X11; Linux x86_64)"}, ""},
		"nothing":                         {config.LMFWC, license.Clues{}, ""},
	} {
		if place := row.clues.Place(row.protocol, true); place.Site.Host+string(place.Folder) != row.want {
			t.Errorf("%s: got %+v, want %q", name, place, row.want)
		}
	}
}

func TestAClientWithoutASiteIsADeviceOfItsOwn(t *testing.T) {
	token := license.NewToken()
	device := license.Place{}.OrDevice(license.Issued, token)
	if !(license.Seat{Site: device.Site.Host}).IsDevice() || device.Site.IsStaging(nil) || strings.Contains(device.Site.Host, token[:12]) {
		t.Errorf("the device of %s is %+v", token, device)
	}
	if again, other := (license.Place{}).OrDevice(license.Issued, token), (license.Place{}).OrDevice(license.Issued, "other"); again != device || other == device {
		t.Errorf("%+v is then %+v, and another token's is %+v", device, again, other)
	}
	site := license.Clues{Label: "device-shop.com"}.Place(config.DLM, true)
	if site.OrDevice(license.Issued, token) != site || (license.Seat{Site: site.Site.Host}).IsDevice() {
		t.Errorf("%+v is taken for a device", site)
	}
}

func FuzzPlace(f *testing.F) {
	f.Add("example.com/shop", "https://müller.de/de", "WordPress/6.8; https://www.example.com:8443/a; b", "http://[::1]/")
	f.Add("//", "laptop", ";;", "\xff://")
	f.Fuzz(func(t *testing.T, object, label, userAgent, referer string) {
		for _, protocol := range []config.Protocol{config.APIManager, config.LMFWC, config.DLM} {
			place := license.Clues{Object: object, Label: label, UserAgent: userAgent, Referer: referer}.Place(protocol, true)
			if place == (license.Place{}) {
				continue
			}
			again, err := license.ParseAnySite(place.Site.Origin, true)
			if err != nil || again.Host != place.Site.Host || !strings.HasPrefix(string(place.Folder), "/") {
				t.Errorf("%s gives %+v, which reads as %+v (%v)", protocol, place, again, err)
			}
		}
	})
}
