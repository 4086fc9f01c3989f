package lifecycle

import (
	"cmp"
	"fmt"
	"regexp"
	"strings"
	"time"

	"keybridge/config"
	"keybridge/lifecycle/license"
	"keybridge/models"
)

// logTerms writes one event for all that differs from the stored terms, if anything does. It ends with why, which may be empty.
func (l *locked) logTerms(eventType, why string) {
	current, service := l.tx.Catalog, l.tx.service
	before := service.Describe(l.saved, current.Plan(l.saved.PlanID), nil)
	after := service.Describe(l.License, current.Plan(l.PlanID), nil)
	var changes []string
	note := func(what, from, to string) {
		if from != to {
			changes = append(changes, fmt.Sprintf("%s from %s to %s.", what, from, to))
		}
	}
	note("Product", before.Plan.Product.Slug, after.Plan.Product.Slug)
	note("Plan", before.Plan.Slug, after.Plan.Slug)
	note("Seats", before.Limit.Text(), after.Limit.Text())
	note("Seat override", overrideText(l.saved.SeatOverride), overrideText(l.SeatOverride))
	note("Quantity", fmt.Sprint(before.Quantity), fmt.Sprint(after.Quantity))
	note("Expiry", expiryText(before.ExpiresAt), expiryText(after.ExpiresAt))
	note("Automatic renewal", onOff(before.AutoRenews), onOff(after.AutoRenews))
	// Other nodes learn of a change only by its event, so all that a verdict's answer shows is here.
	note("Subscription", cmp.Or(before.Subscription, "none"), cmp.Or(after.Subscription, "none"))
	note("Trial", onOff(before.NeverPaid), onOff(after.NeverPaid))
	note("Add-on seats", before.ExtraSeats.Text(), after.ExtraSeats.Text())
	if len(changes) > 0 {
		l.log(eventType, "%s", strings.Join(append(changes, why), " "))
	}
	l.logGrace()
}

// expiryChange is what logTerms and takeAndLog write, now and in every earlier version.
var expiryChange = regexp.MustCompile(`Expiry from (\S+) to (\S+)\.`)

// ExpiriesIn gives the expiries before and after an event, if it moved the expiry. Nil is lifetime.
func ExpiriesIn(event models.Event) (from, to *time.Time, moved bool) {
	texts := expiryChange.FindStringSubmatch(event.Detail)
	if texts == nil {
		return nil, nil, false
	}
	read := func(text string) *time.Time {
		if at, err := time.Parse(time.RFC3339, text); err == nil {
			return &at
		}
		return nil
	}
	return read(texts[1]), read(texts[2]), true
}

// EndsTrial reports whether an event is that of a license ceasing to be a trial.
func EndsTrial(event models.Event) bool {
	return strings.Contains(event.Detail, "Trial from on to off.")
}

// logGrace writes an event that no person is shown, because every renewal by card prolongs the grace for an hour.
func (l *locked) logGrace() {
	if until := l.GraceUntil; graceText(until) != graceText(l.saved.GraceUntil) {
		l.tx.log(occasion{cause: l.why.cause, tell: license.Nobody}, models.Event{LicenseID: l.ID, Type: license.EventGraceMoved, Detail: graceText(until)})
	}
}

func graceText(until *time.Time) string {
	if until == nil {
		return "The usual grace."
	}
	return "Grace until " + expiryText(until) + "."
}

func overrideText(seats *config.Seats) string {
	if seats == nil {
		return "none"
	}
	return seats.Text()
}

func expiryText(expiresAt *time.Time) string {
	if expiresAt == nil {
		return "lifetime"
	}
	return expiresAt.UTC().Format(time.RFC3339)
}

func onOff(on bool) string {
	if on {
		return "on"
	}
	return "off"
}
