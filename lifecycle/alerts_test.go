package lifecycle_test

import (
	"slices"
	"strings"
	"testing"

	"keybridge/lifecycle"
	"keybridge/lifecycle/alert"
	"keybridge/lifecycle/license"
	"keybridge/models"
)

// alerts lists the open alerts that mention the words.
func (s shop) alerts(words string) []models.Alert {
	s.T.Helper()
	list, err := s.Query.Alerts(s.T.Context(), firstPage)
	s.Must(err)
	return slices.DeleteFunc(list.Rows, func(a models.Alert) bool { return !strings.Contains(a.Message, words) })
}

func (s shop) raise(alert alert.Alert, wantOpen int) {
	s.T.Helper()
	s.write(func(tx *lifecycle.Tx) error { return tx.Raise(alert) })
	s.equal("open alerts", len(s.alerts(alert.Message)), wantOpen)
}

func (s shop) dismiss(words string) {
	s.T.Helper()
	s.Must(s.Licenses.DismissAlert(s.T.Context(), s.alerts(words)[0].ID))
}

func TestAlerts(t *testing.T) {
	stories(t, map[string]func(shop){
		"a site on two licenses is accepted, with one alert that names both": func(s shop) {
			first, second := s.forms("twice.com"), s.issue("acme-bundle", "lifetime")
			second.activate("twice.com")
			first.deactivate("twice.com", "")
			first.activate("twice.com")
			s.equal("alerts", len(s.alerts("twice.com")), 1)
			for _, l := range []issued{first, second} {
				l.judges("twice.com", forms, license.Valid)
				s.equal("alerts that name it", len(s.alerts(l.record().Code)), 1)
			}
		},
		"another product, a site that has moved and localhost are no conflict": func(s shop) {
			s.forms("once.com", "localhost").deactivate("once.com", "")
			s.forms("once.com", "localhost")
			s.issue(seo, "personal").activate("once.com")
			s.equal("alerts", len(s.alerts("once.com"))+len(s.alerts("localhost")), 0)
		},
		"an alert appears once, and stays dismissed until its cause has gone and come back": func(s shop) {
			alert := alert.Alert{Kind: "test", Subject: strings.Repeat("long ", 200), Message: "Map the item."}
			s.raise(alert, 1)
			s.raise(alert, 1)
			s.dismiss(alert.Message)
			s.Clock.Set(day(100))
			s.raise(alert, 0)
			s.write(func(tx *lifecycle.Tx) error { return tx.Resolve(alert.Key()) })
			s.raise(alert, 1)
			s.refused(s.Licenses.DismissAlert(s.T.Context(), 0), license.CodeNotFound)
		},
		"a cause that goes on doing harm returns a day after it was dismissed": func(s shop) {
			alert := alert.Alert{Kind: "test", Subject: "harm", Message: "Mend the webhook.", Recurs: true}
			s.raise(alert, 1)
			s.dismiss(alert.Message)
			s.raise(alert, 0)
			s.Clock.Set(day(1))
			s.raise(alert, 1)
		},
	})
}
