package releases_test

import (
	"bytes"
	"fmt"
	"os"
	"strings"
	"testing"

	"gorm.io/gorm"

	"keybridge/lifecycle/license"
	"keybridge/releases"
	"keybridge/test/testkit"
)

// plugin is written "VERSION folder/file.php", and may go on with a header.
func plugin(described string) []byte {
	words := append(strings.SplitN(described, " ", 3), "")
	return testkit.Zip{words[1]: fmt.Sprintf("Plugin Name: A\nVersion: %s\n%s", words[0], words[2])}.Bytes()
}

func force(s *testkit.Server, zip []byte) releases.Published {
	s.T.Helper()
	published, err := s.Releases.Publish(s.T.Context(), seo, bytes.NewReader(zip), releases.Options{Force: true})
	s.Must(err)
	return published
}

func TestAReleaseThatWouldTurnThePluginOffNeedsForce(t *testing.T) {
	for name, c := range map[string]struct {
		before        []string
		next, refusal string
	}{
		"a renamed main file":        {[]string{"1.0 acme-seo/seo.php"}, "1.1 acme-seo/acme-seo.php", `in 1.0 it is "seo.php"`},
		"a main file in capitals":    {[]string{"1.0 acme-seo/seo.php"}, "1.1 acme-seo/SEO.php", `in 1.0 it is "seo.php"`},
		"a folder gains capitals":    {[]string{"1.0 acme-seo/a.php"}, "1.1 Acme-SEO/a.php", "must be acme-seo"},
		"a folder loses capitals":    {[]string{"1.0 Acme-SEO/a.php"}, "1.1 acme-seo/a.php", "must be Acme-SEO"},
		"only a beta was renamed":    {[]string{"1.0 acme-seo/a.php", "2.0-beta acme-seo/b.php"}, "2.0 acme-seo/b.php", `in 1.0 it is "a.php"`},
		"only a beta before":         {[]string{"1.0-beta1 acme-seo/a.php"}, "1.0 acme-seo/b.php", `in 1.0-beta1 it is "a.php"`},
		"below all others":           {[]string{"2.0 acme-seo/a.php"}, "1.0 acme-seo/b.php", `in 2.0 it is "a.php"`},
		"after a forced folder":      {[]string{"1.0 seo/a.php"}, "1.1 seo/a.php", ""},
		"a fix for the line before":  {[]string{"1.0 acme-seo/a.php", "2.0 acme-seo/b.php"}, "1.1 acme-seo/a.php", ""},
		"the line after the renamed": {[]string{"2.0 acme-seo/b.php", "1.0 acme-seo/a.php"}, "2.1 acme-seo/b.php", ""},
		"a forced zip again":         {[]string{"1.0 acme-seo/a.php", "2.0 acme-seo/b.php"}, "2.0 acme-seo/b.php", ""},
	} {
		t.Run(name, func(t *testing.T) {
			s := testkit.New(t)
			for _, before := range c.before {
				force(s, plugin(before))
			}
			_, err := publish(s, seo, plugin(c.next))
			if c.refusal == "" {
				s.Must(err)
				return
			}
			wantRefusal(t, err, license.CodeInvalidRequest, c.refusal)
			if warnings := force(s, plugin(c.next)).Warnings; !strings.Contains(warnings[0], c.refusal) {
				t.Errorf("forcing it warns %q", warnings)
			}
		})
	}
}

func TestAWithdrawnMistakeIsNotWhatTheNextReleaseMustMatch(t *testing.T) {
	s := testkit.New(t)
	force(s, plugin("1.0 acme-seo/a.php"))
	force(s, plugin("1.1 acme-seo/b.php"))
	_, err := s.Releases.Edit(t.Context(), seo, "1.1", releases.Change{Withdrawn: new(true)})
	s.Must(err)
	_, err = publish(s, seo, plugin("1.2 acme-seo/a.php"))
	s.Must(err)
}

func TestSitesMayStillRunAWithdrawnRelease(t *testing.T) {
	s := testkit.New(t)
	withdraw := func(version string) {
		_, err := s.Releases.Edit(t.Context(), seo, version, releases.Change{Withdrawn: new(true)})
		s.Must(err)
	}
	force(s, plugin("1.0 acme-seo/a.php"))
	withdraw("1.0")
	_, err := publish(s, seo, plugin("1.1 acme-seo/b.php"))
	wantRefusal(t, err, license.CodeInvalidRequest, `in 1.0 it is "a.php"`)

	force(s, plugin("1.1 acme-seo/a.php"))
	zip := plugin("1.2 acme-seo/a.php")
	signature, err := releases.NewSigningKey().Sign(bytes.NewReader(zip))
	s.Must(err)
	_, err = s.Releases.Publish(t.Context(), seo, bytes.NewReader(zip), releases.Options{Signatures: signature})
	s.Must(err)
	withdraw("1.2")
	_, err = publish(s, seo, plugin("1.3 acme-seo/a.php"))
	wantRefusal(t, err, license.CodeInvalidRequest, "1.2 is signed")
}

func TestAMainFileThatWasNotStoredIsReadFromItsZip(t *testing.T) {
	s := testkit.New(t)
	force(s, plugin("1.0 acme-seo/a.php"))
	s.Must(s.DB.Write(t.Context(), func(tx *gorm.DB) error { return tx.Exec("UPDATE kb_releases SET main_file = '', images = ''").Error }))
	_, err := publish(s, seo, plugin("1.1 acme-seo/b.php"))
	wantRefusal(t, err, license.CodeInvalidRequest, `in 1.0 it is "a.php"`)

	s.Must(os.Remove(storedFiles(s)[0]))
	_, err = publish(s, seo, plugin("1.1 acme-seo/b.php"))
	s.Must(err)
}

func TestAVendorIsWarnedOfWhatMayBeASurprise(t *testing.T) {
	s := testkit.New(t)
	for _, c := range [][2]string{
		{"1.0.0 acme-seo/a.php Requires PHP: 7.4", ""},
		{"1.1.0 acme-seo/a.php Requires PHP: 7.4.0", ""},
		{"2.0.0-beta1 acme-seo/a.php", ""},
		{"2.0.0-nightly acme-seo/a.php", "still offered 2.0.0-beta1"},
		{"2.0.0-prerelease acme-seo/a.php", "never offered 2.0.0."},
		{"2.0.0 acme-seo/a.php Requires PHP: 8.1", "needs PHP 8.1, which is more than 1.1.0"},
		{"2.1-prep acme-seo/a.php", "never offered 2.1."},
		{"v3.0-pre acme-seo/a.php", "never offered v3.0."},
		{"1.1.1 acme-seo/a.php", "still offered 2.1-prep"},
	} {
		published, err := publish(s, seo, plugin(c[0]))
		if got := strings.Join(published.Warnings, " "); !strings.Contains(got, c[1]) || (got == "") != (c[1] == "") || err != nil {
			t.Errorf("%s: got %q, %v", c[0], got, err)
		}
	}
}

func TestPublishingAgainKeepsWhatIsNotGiven(t *testing.T) {
	testkit.Each(t, func(t *testing.T, s *testkit.Server) {
		zip := testkit.PluginZip(seo, "1.0").With(seo+"/icon.svg", "<svg/>").Bytes()
		signature, err := releases.NewSigningKey().Sign(bytes.NewReader(zip))
		s.Must(err)
		for _, options := range []releases.Options{{Rollout: new(int64(0))}, {Signatures: signature + "\r\n"}, {}} {
			_, err := s.Releases.Publish(t.Context(), seo, bytes.NewReader(zip), options)
			s.Must(err)
		}
		r, err := s.Releases.Edit(t.Context(), seo, "1.0", releases.Change{})
		if r.Rollout != 0 || r.Signatures != signature || r.Images["svg"] == "" || err != nil {
			t.Errorf("got %+v, %v", r, err)
		}
	})
}
