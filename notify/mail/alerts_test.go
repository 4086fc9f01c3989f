package mail_test

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"gorm.io/gorm"

	"keybridge/lifecycle/alert"
	"keybridge/models"
)

func (s shop) raise(messages ...string) {
	s.T.Helper()
	for _, message := range messages {
		s.Must(s.Licenses.Raise(s.T.Context(), alert.Alert{Kind: "test", Subject: message, Message: message}))
	}
}

func TestAlertsGoToTheAdmins(t *testing.T) {
	const (
		first, second = "first@example.com", "second@example.com"
		one, two      = "Keybridge: 1 new alert", "Keybridge: 2 new alerts"
	)
	hour := func(n int) time.Time { return day(0).Add(time.Duration(n) * time.Hour) }
	scenarios(t, map[string]func(shop){
		"the first at once, and the next ones together an hour later": func(s shop) {
			s.raise("Alert A")
			mails := s.expect(one, one)
			s.says(mails[0], first, "Alert A", s.Settings.URL+"/admin")
			s.says(mails[1], second, "Alert A")
			s.raise("Alert A", "Alert B", "Alert C")
			s.expectAt(hour(1).Add(-time.Second))
			m := s.expectAt(hour(1), two, two)[0]
			s.says(m, first, "Alert B", "Alert C")
			s.lacks(m, "Alert A")
			s.expectAt(hour(5))
		},
		"one about a license links to it, and stays text": func(s shop) {
			l := s.grant(365)
			s.Must(s.Licenses.Raise(s.T.Context(), alert.Alert{Kind: "test", Message: "<b>Look</b>", LicenseID: l.ID}))
			m := s.expect(one, one)[0]
			s.says(m, first, s.Settings.URL+"/admin/licenses/1", "Look")
			if strings.Contains(m.HTML, "<b>") {
				s.T.Errorf("the message became HTML: %s", m.HTML)
			}
		},
		"one whose id commits late is not skipped": func(s shop) {
			for i, id := range []int64{10, 5} {
				alert := models.Alert{ID: id, Kind: "test", Subject: fmt.Sprint(id), Message: fmt.Sprint("Alert ", id), RaisedAt: s.Now()}
				s.Must(s.DB.Write(s.T.Context(), func(tx *gorm.DB) error { return tx.Create(&alert).Error }))
				s.says(s.expectAt(hour(i), one, one)[0], first, alert.Message)
			}
		},
		"an outage ends in one mail, without what has been dismissed": func(s shop) {
			s.box.Down()
			for i := range 3 {
				s.raise(fmt.Sprint("Alert ", i))
				s.expectAt(hour(i))
			}
			s.Must(s.Licenses.DismissAlert(s.T.Context(), 1))
			s.box.Up()
			s.expectAt(hour(4), two, two)
			s.raise("Alert 3")
			s.expect()
			s.expectAt(hour(5), one, one)
		},
		"a flood is cut short": func(s shop) {
			for i := range 52 {
				s.raise(fmt.Sprint("Alert ", i))
			}
			s.says(s.expect("Keybridge: 52 new alerts", "Keybridge: 52 new alerts")[0], first, "2 more alerts")
		},
	}, "ADMIN_EMAILS="+first+","+second)
}
