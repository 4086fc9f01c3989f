package testkit

import (
	"fmt"
	"slices"
	"strings"
	"time"
)

// Day is noon, n days after Start.
func Day(n int) time.Time {
	return Start().AddDate(0, 0, n)
}

// String sums a license up, as in "standard active 2027-07-01 3 seats".
func (l License) String() string {
	if l.Status == "cancelled" {
		return l.Plan + " cancelled"
	}
	expiry, seats, renews := "lifetime", "unlimited", ""
	if l.ExpiresAt != nil {
		expiry = l.ExpiresAt.Format(time.DateOnly)
	}
	if l.Seats != nil {
		seats = fmt.Sprint(*l.Seats)
	}
	if l.AutoRenews {
		renews = " renews"
	}
	return fmt.Sprintf("%s %s %s %s seats%s", l.Plan, l.Status, expiry, seats, renews)
}

// Expect fails the test unless these are all the licenses, oldest first, as String sums them up.
func (s *Server) Expect(want ...string) []License {
	s.T.Helper()
	licenses := s.AllLicenses()
	var got []string
	for _, l := range licenses {
		got = append(got, l.String())
	}
	if !slices.Equal(got, want) {
		s.T.Fatalf("licenses:\n\t%s\nwant:\n\t%s", strings.Join(got, "\n\t"), strings.Join(want, "\n\t"))
	}
	return licenses
}

// ExpectOne is Expect for a single license, which it gives with its whole key.
func (s *Server) ExpectOne(want string) License {
	s.T.Helper()
	return s.License(s.Expect(want)[0].ID)
}

// ExpectAlerts fails the test unless the open alerts are of these kinds, oldest first.
func (s *Server) ExpectAlerts(want ...string) {
	s.T.Helper()
	if got := s.AlertKinds(); !slices.Equal(got, want) {
		s.T.Fatalf("alerts %v, want %v", got, want)
	}
}

// ExpectEvents fails the test unless a license has so many events of a type.
func (s *Server) ExpectEvents(id int64, eventType string, want int) {
	s.T.Helper()
	all := s.EventTypes(id)
	if got := len(slices.DeleteFunc(slices.Clone(all), func(t string) bool { return t != eventType })); got != want {
		s.T.Fatalf("%d events of type %s, want %d, in %v", got, eventType, want, all)
	}
}

// ExpectVerdict fails the test unless a site's validation gives the status.
func (s *Server) ExpectVerdict(key, domain, want string) {
	s.T.Helper()
	if answer := s.Validate(key, domain); answer["status"] != want {
		s.T.Fatalf("%s validates as %v, want %s", domain, answer, want)
	}
}
