package history

import (
	"fmt"
	"net/http"
	"slices"
	"strings"

	"keybridge/test/testkit"
)

// admin calls the admin API, and reports whether it agreed. A history may ask for what is not allowed.
func (p *player) admin(method, path string, body any) bool {
	return p.accepted(fmt.Sprint(method, " ", path, " ", body), p.Admin(method, path, body))
}

func (p *player) accepted(what string, answer testkit.Answer) bool {
	p.tell("%s is answered with %d", what, answer.Status)
	if answer.Status >= http.StatusInternalServerError {
		p.T.Fatalf("%s: %d %s", what, answer.Status, answer.Body)
	}
	return answer.Status < http.StatusBadRequest
}

// someLicense reports false while there is none.
func (p *player) someLicense() (testkit.License, bool) {
	licenses := p.AllLicenses()
	if len(licenses) == 0 {
		return testkit.License{}, false
	}
	return pick(p, licenses...), true
}

func (p *player) editLicense() bool {
	l, found := p.someLicense()
	if !found {
		return false
	}
	plans := slices.DeleteFunc(slices.Clone(keyed), func(i item) bool { return i.product != l.Product })
	edit := pick(p,
		testkit.Object{"status": pick(p, "suspended", "active", "expired", "cancelled")},
		testkit.Object{"status": pick(p, "suspended", "active")},
		testkit.Object{"expires_at": p.now.AddDate(0, 0, pick(p, -10, 20, 200, 900))},
		testkit.Object{"expires_at": pick[any](p, nil, p.now.AddDate(0, 1, 0))},
		testkit.Object{"plan": pick(p, plans...).plan},
		testkit.Object{"seats": pick[any](p, 1, 7, nil, "plan")},
		testkit.Object{"email": pick(p, p.someone().email, "heir@example.com")},
	)
	if l.Status == "suspended" && p.chance(50) {
		edit = testkit.Object{"status": "active"}
	}
	p.admin(http.MethodPatch, fmt.Sprint("/licenses/", l.ID), edit)
	return true
}

// grantLicense gives a license that nobody paid for: a trial without a card, or one by hand.
func (p *player) grantLicense() bool {
	i := p.keyedItem()
	body := testkit.Object{"product": i.product, "email": p.someone().email}
	if p.chance(45) {
		p.accepted(fmt.Sprint("the request for a trial ", body), p.Request(http.MethodPost, "/v1/trials", body))
		return true
	}
	body["plan"] = i.plan
	if p.chance(20) {
		body["trial"] = true
	} else if i.recurring || p.chance(50) {
		body["expires_at"] = p.now.AddDate(0, 0, pick(p, 10, 50, 300))
	}
	p.admin(http.MethodPost, "/licenses", body)
	return true
}

func (p *player) keyedItem() item {
	for {
		if i := pick(p, p.shelf...); i.plan != "" {
			return i
		}
	}
}

// answerAlert places an add-on that waits, or else sometimes dismisses an alert.
func (p *player) answerAlert() bool {
	type alert struct {
		ID   int64
		Kind string
	}
	alerts := testkit.List[alert](p.Server, "/alerts")
	if len(alerts) == 0 {
		return false
	}
	// The order in which one change raises its alerts means nothing, and must not steer the history.
	slices.SortStableFunc(alerts, func(a, b alert) int { return strings.Compare(a.Kind, b.Kind) })
	waiting := slices.DeleteFunc(slices.Clone(alerts), func(a alert) bool { return a.Kind != "unplaced_addon" })
	if l, found := p.someLicense(); found && len(waiting) > 0 {
		answer := p.Admin(http.MethodPost, fmt.Sprintf("/alerts/%d/place", pick(p, waiting...).ID), testkit.Object{"license_id": l.ID})
		p.accepted(fmt.Sprint("placing an add-on on license ", l.ID), answer)
		return true
	}
	if p.chance(60) {
		return false
	}
	a := pick(p, alerts...)
	p.accepted("dismissing an alert "+a.Kind, p.Admin(http.MethodDelete, fmt.Sprint("/alerts/", a.ID), nil))
	return true
}

func (p *player) eraseOwner() bool {
	l, found := p.someLicense()
	if found {
		p.admin(http.MethodPost, fmt.Sprintf("/licenses/%d/erase-customer", l.ID), nil)
	}
	return found
}

func (p *player) activate() bool {
	l, found := p.someLicense()
	if found {
		site := fmt.Sprintf("site%d.example.org", p.IntN(4))
		p.accepted(fmt.Sprintf("activating %s on license %d", site, l.ID), p.Activate(p.License(l.ID).Key, site))
	}
	return found
}
