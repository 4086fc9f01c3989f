package report

import (
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"keybridge/lifecycle/license"
)

func day(n int) time.Time {
	return time.Date(2026, 1, 1+n, 0, 0, 0, 0, time.UTC)
}

func paid(at, from, to int) Payment {
	return Payment{At: day(at), From: day(from), To: day(to)}
}

func converted(at, from, to int) Payment {
	return Payment{At: day(at), From: day(from), To: day(to), EndsTrial: true}
}

func TestWhatBecomesOfEachTerm(t *testing.T) {
	ends := func(expiry int, payments ...Payment) History {
		return History{KnownSince: day(0), ExpiresAt: day(expiry), Payments: payments}
	}
	cancelled := func(at int, h History) History {
		h.CancelledAt = day(at)
		return h
	}
	trial := func(h History) History {
		h.NeverPaid = true
		return h
	}
	forever := History{KnownSince: day(0), ExpiresAt: Lifetime(), Payments: []Payment{{At: day(50), From: day(100), To: Lifetime()}}}
	// It is day 300.
	for _, c := range []struct {
		name    string
		history History
		want    string
	}{
		{"still running", ends(301), ""},
		{"lapsed", ends(269), "269 lost"},
		{"ended 30 days ago", ends(270), "270 open"},
		{"renewed early", ends(465, paid(10, 100, 465)), "100 paid"},
		{"renewed early, and not yet due", ends(700, paid(10, 335, 700)), ""},
		{"renewed on the last day", ends(495, paid(130, 100, 495)), "100 paid"},
		{"came back later", ends(496, paid(131, 100, 496)), "100 late"},
		{"monthly", ends(90, paid(30, 30, 60), paid(60, 60, 90)), "30 paid, 60 paid, 90 lost"},
		{"went lifetime", forever, "100 paid"},
		{"lifetime from the start", History{KnownSince: day(0), ExpiresAt: Lifetime()}, ""},
		{"renewal refunded", ends(100, paid(90, 100, 465)), "100 lost"},
		{"late renewal refunded", ends(10, paid(290, 10, 320)), "10 lost"},
		{"refunded, and given 30 days", ends(130, paid(90, 100, 465)), "130 lost"},
		{"refunded, and paid again", ends(470, paid(90, 100, 465), paid(105, 100, 470)), "100 paid"},
		{"two renewals ahead, one refunded", ends(200, paid(10, 100, 200), paid(11, 200, 300)), "100 paid, 200 lost"},
		{"renewal charged back", cancelled(120, ends(465, paid(100, 100, 465))), "100 lost"},
		{"cancelled late in a renewed term", cancelled(190, ends(200, paid(100, 100, 200))), "100 paid"},
		{"first payment refunded", cancelled(5, ends(100)), ""},
		{"cancelled after it lapsed", cancelled(150, ends(100)), "100 lost"},
		{"extended by an admin, then renewed", ends(495, paid(125, 130, 495)), "130 paid"},
		{"imported after it lapsed", ends(-5), ""},
		{"synced with its past", ends(200, paid(0, -530, -165), paid(0, -165, 200)), "200 lost"},
		{"the store corrects the hour", ends(100, Payment{At: day(0), From: day(100).Add(-time.Hour), To: day(100)}), "100 lost"},
		{"trial given up", trial(ends(14)), "trial 14 lost"},
		{"trial prolonged by the store", trial(ends(28, paid(10, 14, 28))), "trial 28 lost"},
		{"trial prolonged, then paid", ends(393, paid(10, 14, 28), converted(28, 28, 393)), "trial 28 paid"},
		{"trial paid, then lapsed", ends(35, converted(5, 14, 35)), "trial 14 paid, 35 lost"},
		{"trial paid for less time than it had", ends(35, converted(5, 90, 35)), "trial 90 paid, 35 lost"},
		{"trial paid for the time it had", ends(14, Payment{At: day(5), EndsTrial: true}), "trial 14 paid, 14 lost"},
		{"trial's payment refunded", cancelled(20, ends(370, converted(5, 14, 370))), "trial 14 lost"},
		{"trial's payment refunded, and paid again", ends(385, converted(14, 14, 379), paid(20, 14, 385)), "trial 14 paid"},
	} {
		var got []string
		for _, term := range slices.Backward(c.history.Ended(day(300))) {
			outcome := map[Rate]string{{Ended: 1}: "lost", {Ended: 1, Paid: 1}: "paid", {Ended: 1, Late: 1}: "late", {Ended: 1, Open: 1}: "open"}[rateOf(term, day(300))]
			got = append(got, fmt.Sprint(map[bool]string{true: "trial "}[term.Trial], term.End.Sub(day(0)).Hours()/24, " ", outcome))
		}
		if got := strings.Join(got, ", "); got != c.want {
			t.Errorf("%s: got %q, want %q", c.name, got, c.want)
		}
	}
}

func TestVersionsComeNewestFirstAndAreBounded(t *testing.T) {
	var got []string
	for _, share := range (Sites{"": 1, Rarer: 1, "1.9": 1, "1.10": 1, "1.10.1": 1, "2.0-beta": 1, "2.0": 1}).shares("") {
		got = append(got, share.Version)
	}
	if want := []string{"2.0", "2.0-beta", "1.10.1", "1.10", "1.9", Rarer, ""}; !slices.Equal(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}

	count := NewCount(day(0), time.UTC)
	for i := range mostVersions + 2 {
		count.AddSites(1, license.Software{Product: fmt.Sprint("1.", i), PHP: fmt.Sprint("8.1.", i)}, int64(i+1))
	}
	count.Finish()
	if f := count.Products[1]; len(f.Plugin) != mostVersions+1 || f.Plugin[Rarer] != 1+2 || f.PHP["8.1"] != 102*103/2 {
		t.Errorf("got %v", f)
	}
}
