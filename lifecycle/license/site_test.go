package license_test

import (
	"strings"
	"testing"

	"keybridge/lifecycle/license"
)

func TestASiteIsItsHostName(t *testing.T) {
	for input, origin := range map[string]string{
		"example.com":                          "https://example.com",
		" HTTP://WWW.Example.COM./ \n":         "http://example.com",
		"https://example.com/nl_nl/?lang=en#a": "https://example.com",
		"example.com/100%/?next=http://b.com":  "https://example.com",
		"//example.com":                        "https://example.com",
		"https://user:password@example.com":    "https://example.com",
		"http://example.com:443":               "http://example.com",
		"example.com:80":                       "https://example.com",
		"www.example.com.:08080/":              "https://example.com:8080",
		"https://MÜLLER.de":                    "https://xn--mller-kva.de",
		"mu\u0308ller.de":                      "https://xn--mller-kva.de",
		"xn--mller-kva.de":                     "https://xn--mller-kva.de",
		"faß.de":                               "https://xn--fa-hia.de",
		"пример.рф":                            "https://xn--e1afmkfd.xn--p1ai",
		"my_shop.example.co.uk":                "https://my_shop.example.co.uk",
		"ab--cd.example.com":                   "https://ab--cd.example.com",
		"shop.github.io":                       "https://shop.github.io",
		"www2.example.com":                     "https://www2.example.com",
		"www.com":                              "https://www.com",
		"www.co.uk":                            "https://www.co.uk",
		"http://localhost:8080":                "http://localhost:8080",
		"192.168.1.5:80":                       "https://192.168.1.5",
		"http://[2001:DB8:0::1]:8080/":         "http://[2001:db8::1]:8080",
		"::1":                                  "https://[::1]",
		"http://intranet":                      "http://intranet",
		"www.intranet":                         "https://intranet",
		"wordpress:8080":                       "https://wordpress:8080",
		"vm1.acme.intra":                       "https://vm1.acme.intra",
		"www.lan":                              "https://www.lan",
		"a.test":                               "https://a.test",
		"a.local":                              "https://a.local",
		"a.localhost":                          "https://a.localhost",
		"a.internal":                           "https://a.internal",
		"a.example":                            "https://a.example",
	} {
		_, host, _ := strings.Cut(origin, "://")
		if got, err := license.ParseSite(input, true); got != (license.Site{Host: host, Origin: origin}) {
			t.Errorf("%q gives %v, %v; want %s", input, got, err, origin)
		}
		if again, err := license.ParseSite(host, true); again.Host != host {
			t.Errorf("%s, as a list shows it, gives %v, %v", host, again, err)
		}
	}
}

func TestAnythingElseIsNoSite(t *testing.T) {
	for _, input := range []string{
		"", " ", "https://", "/path", "https:/example.com", "8080", "example.notatld", "example.notatld:81", "wp-config.php",
		"exa mple.com", "example..com", ".example.com", "example.com..", "-a.com", "*.example.com", "<b>.com", "a\x00.com", "a\xff.com",
		"ftp://example.com", "javascript:alert(1)", "alice@example.com", "example.com:0", "example.com:65536", "example.com:http",
		"999.1.1.1", "1.2.3", "[::1", strings.Repeat("a", 64) + ".com", strings.Repeat("a.", 126) + "com",
	} {
		if site, err := license.ParseSite(input, true); err == nil {
			t.Errorf("%q gives %v", input, site)
		}
	}
}

func TestStagingSitesAreToldByWholeLabels(t *testing.T) {
	for staging, hosts := range map[bool]string{
		true: `localhost:8080 127.0.0.1 [::1] 10.0.0.1 172.16.0.1 192.168.1.5 169.254.0.1 0.1.2.3 100.64.0.1 240.0.0.1
			a.local a.test a.example a.dev.cc a.lndo.site a.docksal.site a.ddev.site
			dev.example.com test.example.com staging.example.com staging2.example.com staging-a.example.com
			local.example.com stage.example.co.uk a.staging.example.com a.test.example.com www.staging.example.com:8443
			a.wpengine.com example.wpenginepowered.com a.cloudwaysapps.com a.myftpupload.com a.kinsta.cloud a.kinsta.com
			dev-a.pantheonsite.io a.flywheelsites.com a.flywheelstaging.com a.instawp.xyz a.instawp.co a.instawp.link
			a.ngrok.io a.wpsandbox.pro a.mystagingwebsite.com a.tempurl.host a.wpmudev.host a.websitepro-staging.com
			a.websitepro.hosting a-dev.10web.site a-dev.10web.cloud a.azurewebsites.net a.wpserveur.net
			a-liquidwebsites.com a.b-liquidwebsites.com a.dream.press a.sg-host.com a.platformsh.site a.wpstage.net
			a.invalid a.staging a.wip a.loc:8080 a.docksal staging.acme.lan
			a.hostingersite.com a.bigscoots-staging.com a.runcloud.link a.closte.com a.myraidbox.de a.elementor.cloud
			a-develop.go-vip.net a.ngrok-free.app a.instawp.site a.nxcli.io a.stackstaging.com
			stg.example.com acc.example.nl dev2.example.com shop.stage.example.com a.dev.example.com a.b.staging2.example.co.uk
			a.agency.com a.b.agency.com`,
		false: `example.com web.dev a.web.dev dev.com dev.co.uk staging.com a.staging.com a.test.com stagingsupplies.com notlocalhost.com
			shop.devices.com my.localnews.com shop.latest.com developer.example.com stagingarea.example.com
			intranet staging wordpress:8080 a.lan a.intra a.corp a.home a.internal
			stg.com shop.acc.co.uk shop.stage.com access.example.com a.backstage.example.com dev2go.example.com nothostingersite.com
			wpengine.com notwpengine.com a.wpengine.com.example.com a.10web.site example.com/staging/1234
			172.32.0.1 203.0.113.7 [2001:db8::1] agency.com myagency.com`,
	} {
		for host := range strings.FieldsSeq(hosts) {
			site, err := license.ParseSite(host, true)
			if err != nil || site.IsStaging([]string{"*.agency.com"}) != staging {
				t.Errorf("%s: want staging to be %t (error: %v)", host, staging, err)
			}
		}
	}
}
