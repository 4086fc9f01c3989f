package dashboard_test

import (
	"crypto/rand"
	"mime/multipart"
	"net/http"
	"strings"
	"testing"

	"keybridge/test/testkit"
)

func TestAnAdminPublishesAndWithdrawsARelease(t *testing.T) {
	const route = "/admin/products/1/releases"
	s := testkit.New(t)
	admin := s.SignInAdmin()
	upload := func(zip []byte) testkit.Page {
		var body strings.Builder
		form := multipart.NewWriter(&body)
		file, err := form.CreateFormFile("zip", "plugin.zip")
		s.Must(err)
		_, err = file.Write(zip)
		s.Must(err)
		s.Must(form.Close())
		return admin.Send(http.MethodPost, route, form.FormDataContentType(), body.String())
	}
	admin.Get("/admin/products/1").Has(route)
	admin.Post(route).Has("Choose a zip file")
	upload([]byte("no zip")).Has(`class="notice bad"`, "Nothing is published yet")

	large := testkit.PluginZip("acme-forms-pro", "1.1.0-beta1")
	for range 3000 {
		large = large.With("acme-forms-pro/"+rand.Text()+".txt", "")
	}
	upload(large.Bytes()).Has("Version 1.1.0-beta1 is published", "1.1.0-beta1 beta")
	admin.Post(route+"/withdraw", "version=1.1.0-beta1").Has("beta withdrawn").Lacks(">Withdraw<")
}
