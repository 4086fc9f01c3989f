package lifecycle_test

import (
	"crypto/sha256"
	"fmt"
	"net/http"
	"regexp"
	"strings"
	"testing"

	"gorm.io/gorm"

	"keybridge/lifecycle"
	"keybridge/lifecycle/license"
	"keybridge/models"
)

// dump gives every value in the database as text.
func (s shop) dump() string {
	db := s.DB.Read(s.T.Context())
	tables, err := db.Migrator().GetTables()
	s.Must(err)
	var all strings.Builder
	for _, table := range tables {
		var rows []map[string]any
		s.Must(db.Table(table).Find(&rows).Error)
		fmt.Fprintf(&all, "%s\n", rows)
	}
	return all.String()
}

func TestKeys(t *testing.T) {
	stories(t, map[string]func(shop){
		"a key is the prefix and four groups of Crockford's characters": func(s shop) {
			form, seen := regexp.MustCompile(`^SEO(-[0-9A-HJKMNP-TV-Z]{4}){4}$`), map[string]bool{}
			for range 10 {
				key := s.issue("acme-seo", "personal").key
				if !form.MatchString(key) || seen[key] {
					s.T.Errorf("%s is malformed, or not new", key)
				}
				seen[key] = true
			}
		},
		"a key is found however it was pasted": func(s shop) {
			l := s.forms()
			pasted := []string{" " + strings.ToLower(l.key) + "\n", "\u00a0\t" + l.key + "\u3000\r\n", "\ufeff " + l.key + " \u200b"}
			for _, dash := range "\u2010\u2011\u2012\u2013\u2014\u2212\uff0d" {
				pasted = append(pasted, strings.ReplaceAll(l.key, "-", string(dash)))
			}
			for _, invisible := range "\u200b\u200c\u200d\u200e\u2060\ufeff\u00ad\u034f\ufe0f" {
				pasted = append(pasted, l.key[:8]+string(invisible)+l.key[8:])
			}
			for _, key := range pasted {
				s.equal(fmt.Sprintf("license of %+q", key), s.lookup(key).ID, l.id)
			}
			for _, key := range []string{"", l.key[1:], l.key + "0", l.record().MaskedKey, "%", "\xff\x00"} {
				s.equal(fmt.Sprintf("%+q is known", key), s.lookup(key).Known(), false)
			}
		},
		"the database holds a hash and a sealed copy, and never the key": func(s shop) {
			old, other := s.forms("keys.example.com"), s.forms("keys.example.com") // and so an alert
			s.Must(s.Licenses.ReplaceKey(s.T.Context(), "admin", old.id))
			replaced := old.record()
			dump := s.dump()
			for _, key := range []string{old.key, other.key, replaced.Key} {
				s.equal("the hidden part is stored", strings.Contains(strings.ToUpper(dump), key[6:20]), false)
				s.equal("the mask is stored", strings.Contains(dump, "FORMS-****-****-****-"+key[21:]), true)
			}
			row, err := models.Find[models.License](s.DB.Read(s.T.Context()).Where("id = ?", other.id))
			s.Must(err)
			s.equal("hash", [32]byte(row.KeyHash), sha256.Sum256([]byte(other.key)))
			s.equal("version of the sealed copy", row.KeySealed[0], byte(1))
			s.equal("key for display", other.record().Key, other.key)
		},
		"a damaged copy is an error for the admin, and locks no site out": func(s shop) {
			l := s.forms("example.com")
			s.Must(s.DB.Write(s.T.Context(), func(tx *gorm.DB) error {
				return tx.Model(&models.License{ID: l.id}).Update("key_sealed", []byte("\x01damaged")).Error
			}))
			_, err := s.Query.Record(s.T.Context(), l.id)
			s.equal("failed", err != nil, true)
			l.judges("example.com", "", license.Valid)
		},
		"another secret stops the start": func(s shop) {
			_, err := lifecycle.New(s.T.Context(), s.DB, s.Clock, lifecycle.Secrets{Present: strings.Repeat("x", 40)}, lifecycle.Rules{})
			s.equal("names the setting", strings.Contains(fmt.Sprint(err), "KEYBRIDGE_SECRET"), true)
			_, err = lifecycle.New(s.T.Context(), s.DB, s.Clock, lifecycle.Secrets{Present: s.Settings.Secret}, lifecycle.Rules{})
			s.Must(err)
		},
		"a replaced key is unknown, and its sites are released": func(s shop) {
			l := s.forms("a.com", "b.com")
			underWay := s.lookup(l.key)
			s.Must(s.Licenses.ReplaceKey(s.T.Context(), "admin", l.id))
			replaced := l.record()
			l.judges("a.com", "", license.Invalid)
			l.key = replaced.Key
			l.judges("a.com", "", license.SiteNotActivated)
			s.ExpectEvents(l.id, "activation.deactivated", 2)

			l.activate("a.com")
			_, err := s.Licenses.Activate(s.T.Context(), "site", underWay, s.ask("thief.com", ""))
			s.refused(err, license.CodeLicenseInvalid)
			_, err = s.Licenses.Deactivate(s.T.Context(), license.BySite, underWay, s.ask("a.com", ""))
			s.refused(err, license.CodeLicenseInvalid)
			l.uses(1)
		},
		"entitlement codes count within each month": func(s shop) {
			s.Clock.Set(day(62))
			s.equal("first", s.forms().record().Code, "PLG-2026090001")
			s.Admin(http.MethodPost, "/licenses", object{"product": "acme-seo", "plan": "none", "email": "a@example.com"}).Want(http.StatusBadRequest)
			s.equal("second", s.forms().record().Code, "PLG-2026090002")
			s.Clock.Set(day(92))
			s.equal("next month", s.forms().record().Code, "PLG-2026100001")
			s.Must(s.DB.Write(s.T.Context(), func(tx *gorm.DB) error {
				return tx.Save(&models.Counter{Name: "PLG-202610", Value: 9999}).Error
			}))
			s.equal("past four digits", s.forms().record().Code, "PLG-20261010000")
		},
	})
}
