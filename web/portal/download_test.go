package portal_test

import (
	"bytes"
	"html"
	"net/http"
	"regexp"
	"testing"

	"keybridge/test/testkit"
)

var downloadLink = regexp.MustCompile(`href="([^"]+)">Download`)

func TestABundleHasADownloadForEachProductWhileItIsUsable(t *testing.T) {
	s := testkit.New(t)
	s.Publish("acme-forms-pro", "1.0.0")
	s.Publish("acme-seo", "2.0.0")
	s.Publish("acme-seo", "2.1.0-beta1")
	s.Send(testkit.Order(1, day(0), testkit.ItemBundle))
	owner := s.SignInCustomer(buyer)

	var links []string
	for route, v := range map[string]*testkit.Visitor{"/portal": owner, "/portal/order/1?key=wc_order_1": s.Visitor()} {
		page := v.Get(route).Has("Download Acme Forms Pro 1.0.0", "Download Acme SEO 2.0.0")
		link := html.UnescapeString(downloadLink.FindStringSubmatch(string(page.Body))[1])
		if link[0] == '?' {
			link = page.Path + link
		}
		file := s.Visitor().Get(v.Get(link).Want(http.StatusFound).Header.Get("Location")).Want(http.StatusOK)
		if !bytes.Equal(file.Body, testkit.PluginZip("acme-forms-pro", "1.0.0").Bytes()) {
			t.Errorf("%s led to another file", link)
		}
		links = append(links, link)
	}
	s.SignInAdmin().Get("/admin/licenses/1").Has("Acme Forms Pro 1.0.0 By the customer · 192.0.2.1")

	s.SignInCustomer("stranger@example.com").Get("/portal/licenses/1/download/acme-seo").Want(http.StatusNotFound)
	owner.Get("/portal/licenses/1/download/acme-backup").Want(http.StatusForbidden)
	s.Edit(1, testkit.Object{"status": "expired"}).Want(http.StatusOK)
	owner.Get("/portal").Lacks("Download")
	for _, link := range links {
		owner.Get(link).Want(http.StatusForbidden)
	}
}

func TestAReceiptGivesNoDownloadOfAnotherLicense(t *testing.T) {
	s := testkit.New(t)
	s.Publish("acme-forms-pro", "1.0.0")
	s.Send(testkit.Order(1, day(-350), testkit.ItemForms), testkit.Order(2, day(0), testkit.ItemForms))
	s.Visitor().Get("/portal/order/2?key=wc_order_2").Lacks("Download")
	s.Visitor().Get("/portal/order/2?key=wc_order_2&license=1&download=acme-forms-pro").Want(http.StatusNotFound)
}

func TestACustomerDownloadsAnOlderVersion(t *testing.T) {
	s := testkit.New(t)
	for _, version := range []string{"1.0.0+5", "1.1.0", "1.2.0-beta1", "1.2.0", "1.3.0"} {
		s.Publish("acme-forms-pro", version)
	}
	s.Admin(http.MethodDelete, "/products/acme-forms-pro/releases/1.1.0", nil).Want(http.StatusOK)
	s.Admin(http.MethodPatch, "/products/acme-forms-pro/releases/1.3.0", testkit.Object{"rollout": 99}).Want(http.StatusOK)
	s.Send(testkit.Order(1, day(0), testkit.ItemForms))

	for route, v := range map[string]*testkit.Visitor{"/portal": s.SignInCustomer(buyer), "/portal/order/1?key=wc_order_1": s.Visitor()} {
		page := v.Get(route).Has("Download Acme Forms Pro 1.2.0", "Older versions", "PHP 7.4").Lacks("1.1.0", "beta1", "1.3.0")
		link := html.UnescapeString(regexp.MustCompile(`href="([^"]+version=[^"]+)"`).FindStringSubmatch(string(page.Body))[1])
		if link[0] == '?' {
			link = page.Path + link
		}
		file := s.Visitor().Get(v.Get(link).Want(http.StatusFound).Header.Get("Location")).Want(http.StatusOK)
		if !bytes.Equal(file.Body, testkit.PluginZip("acme-forms-pro", "1.0.0+5").Bytes()) {
			t.Errorf("%s led to another file", link)
		}
	}
}
