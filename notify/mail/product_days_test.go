package mail_test

import (
	"net/http"
	"strings"
	"testing"

	"keybridge/test/testdb"
)

func (s shop) remindOn(days string) {
	s.T.Helper()
	s.ApplyCatalog("products: [{slug: acme-forms-pro, name: Acme Forms Pro, reminder_days: " + days + "}]")
}

func (s shop) expectCount(on, want int) {
	s.T.Helper()
	s.SetClock(day(on))
	if mails := s.box.Take(); len(mails) != want {
		s.T.Fatalf("on day %d there are %d mails, want %d: %v", on, len(mails), want, mails)
	}
}

func TestAProductsOwnReminderDays(t *testing.T) {
	scenarios(t, map[string]func(shop){
		"replace those of the settings for that product alone": func(s shop) {
			s.remindOn("[3, 45, 3]")
			s.grant(100)
			s.Issue("acme-seo", "personal", object{"expires_at": day(100)})
			for _, step := range [][2]int{{0, 1}, {54, 0}, {55, 1}, {70, 1}, {93, 1}, {97, 1}} {
				s.expectCount(step[0], step[1])
			}
		},
		"none leaves the notice of expiry": func(s shop) {
			s.remindOn("none")
			s.grant(100)
			s.expectCount(99, 0)
			s.expectCount(100, 1)
		},
		"a change reaches licenses that the search has passed": func(s shop) {
			s.remindOn("[]")
			s.grant(100)
			s.expectCount(80, 0)
			s.remindOn("null")
			s.expectCount(81, 1)
		},
	})
}

func TestReminderDaysHoldWhereTheSettingsHaveNone(t *testing.T) {
	s := open(t, testdb.SQLite(t), "REMINDER_DAYS=none")
	s.remindOn("[10]")
	s.grant(100)
	s.expectCount(90, 1)
}

func TestReminderDaysSurviveEveryWayToEditTheCatalog(t *testing.T) {
	s := open(t, testdb.SQLite(t))
	admin := s.SignInAdmin()
	for typed, want := range map[string][3]string{
		"7 45": {"45, 7", `"reminder_days":[45,7]`, "reminder_days: [45, 7]"},
		"None": {"none", `"reminder_days":[]`, "reminder_days: []"},
		"":     {"", `"trial_days":0,"free_staging"`, "key_prefix: FORMS\n    repeat_purchase"},
	} {
		admin.Post("/admin/products/1", "key_prefix=FORMS", "reminder_days="+typed).Has("is saved", `name="reminder_days" value="`+want[0]+`"`)
		s.ApplyCatalog(string(s.Admin(http.MethodGet, "/catalog", nil).Body))
		shown, err := s.Licenses.KnownCatalog().File().YAML()
		s.Must(err)
		if body := string(s.Admin(http.MethodGet, "/catalog", nil).Body); !strings.Contains(body, want[1]) || !strings.Contains(string(shown), want[2]) {
			t.Errorf("%q gives\n%s\n%s", typed, body, shown)
		}
	}
	for _, bad := range []string{"0", "61", "soon"} {
		admin.Post("/admin/products/1", "reminder_days="+bad).Want(http.StatusBadRequest).Has("reminder day")
		s.Admin(http.MethodPut, "/catalog", "products: [{slug: acme-seo, reminder_days: ["+bad+"]}]").Want(http.StatusBadRequest)
	}
}
