package dashboard_test

import (
	"bytes"
	"crypto/rand"
	"mime/multipart"
	"net/http"
	"slices"
	"strings"
	"testing"

	"keybridge/releases"
	"keybridge/test/testkit"
)

func TestAnAdminPublishesAndWithdrawsARelease(t *testing.T) {
	const route = "/admin/products/1/releases"
	s := testkit.New(t)
	admin := s.SignInAdmin()
	upload := func(zip []byte, fields ...string) testkit.Page {
		var body strings.Builder
		form := multipart.NewWriter(&body)
		attach := func(field, name string, content []byte) {
			file, err := form.CreateFormFile(field, name)
			s.Must(err)
			_, err = file.Write(content)
			s.Must(err)
		}
		for field := range slices.Chunk(fields, 2) {
			if field[0] == "signature" && field[1] != "" {
				attach("signature", "plugin.zip.sig", []byte(field[1]))
			} else {
				s.Must(form.WriteField(field[0], field[1]))
			}
		}
		attach("zip", "plugin.zip", zip)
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
	admin.Post(route+"/rollout", "version=1.1.0-beta1", "rollout=ten").Has("from 0 to 100")
	admin.Post(route+"/rollout", "version=1.1.0-beta1", "rollout=10").Has("is offered to 10% of sites")
	admin.Post(route+"/withdraw", "version=1.1.0-beta1").Has("Nothing was changed").Lacks("beta withdrawn")
	admin.Post(route+"/withdraw", "version=1.1.0-beta1", "confirm=yes").Has("beta withdrawn").Lacks("Withdraw 1.1.0")
	admin.Post(route+"/restore", "version=1.1.0-beta1").Has("is offered again", "beta 10% of sites")

	signed := testkit.PluginZip("acme-forms-pro", "1.2.0").Bytes()
	signature, err := releases.NewSigningKey().Sign(bytes.NewReader(signed))
	s.Must(err)
	upload(signed, "signature", "\n").Has("signature file is empty").Lacks("1.2.0")
	upload(signed, "rollout", "25", "signature", signature).Has("1.2.0 25% of sites signed", `class="notice warn"`, "nothing to download")
	unsigned := testkit.PluginZip("acme-forms-pro", "1.3.0").Bytes()
	upload(unsigned, "rollout", "", "signature", "").Has("this zip is not").Lacks("1.3.0")
	upload(unsigned, "rollout", "", "signature", "", "force", "yes").Has("Version 1.3.0 is published", "this zip is not")
}
