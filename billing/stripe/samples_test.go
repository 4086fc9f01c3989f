package stripe_test

import (
	"fmt"
	"net/http"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"keybridge/billing"
	"keybridge/billing/fact"
	"keybridge/test/testkit"
)

// samples says what each public sample means, as describe puts it.
var samples = map[string]string{
	"2020-08-27/charge.dispute.created-inquiry":                     "inquiry of charge",
	"2020-08-27/charge.refunded-full":                               "refunded of charge",
	"2020-08-27/customer.subscription.created-active":               "active renews [1 cBdnOp 2022-02-14]",
	"2020-08-27/customer.subscription.deleted":                      "ended 2022-01-14 [1 Bu8V2e 2023-01-14]",
	"2020-08-27/customer.subscription.updated-cancel_at_period_end": "active [1 Bu8V2e 2023-01-14]",
	"2020-08-27/customer.subscription.updated-cancel_undone":        "active renews [1 Bu8V2e 2023-01-14]",
	"2020-08-27/customer.subscription.updated-interval_change":      "active renews [1 Bu8V2e 2023-01-14]",
	"2020-08-27/invoice.payment_failed-manual":                      "",

	"2022-08-01/charge.dispute.closed-lost": "lost of charge payment_intent",
	"2022-08-01/charge.dispute.closed-won":  "closed of charge payment_intent",
	"2022-08-01/charge.refunded-full":       "refunded of charge payment_intent",
	"2022-08-01/charge.refunded-partial":    "refunded_in_part of charge payment_intent",

	"2022-11-15/checkout.session.completed-subscription-trial": "address; link checkout subscription",
	"2022-11-15/customer.subscription.created-trialing":        "active renews trial 2023-04-02 [10 gfRMSG 2023-04-02]",
	"2022-11-15/invoice.paid-trial-zero":                       "opens 0.00 USD [11 gfRMSG free 2023-04-02]; implied renews; address",
	"2022-11-15/invoice.payment_succeeded-trial-zero":          "opens 0.00 USD [11 gfRMSG free 2023-04-02]; implied renews; address",

	"2023-08-16/customer.subscription.updated-pause_collection-wrapped": "active [1 onthly 2023-09-21]",

	"2023-10-16/charge.succeeded-subscription-wrapped":                      "link charge payment_intent invoice",
	"2023-10-16/customer.subscription.created-active-wrapped":               "active renews [1 efault 2024-03-27]",
	"2023-10-16/customer.subscription.deleted-wrapped":                      "ended 2024-02-27 [1 efault 2024-03-27]",
	"2023-10-16/customer.subscription.updated-cancel_at_period_end-wrapped": "active [1 efault 2024-03-27]",
	"2023-10-16/invoice.paid-subscription_create-wrapped":                   "opens 10.00 USD [1 efault 2024-03-27]; implied renews; address; link invoice charge payment_intent",
	"2023-10-16/invoice.paid-subscription_create-two_lines-wrapped": "opens 25.00 USD [1 efault 2023-11-24] [1 6kgXWG once]; implied renews; address; " +
		"link invoice charge payment_intent",

	"2025-03-31.basil/invoice.payment_failed-subscription_cycle-wrapped": "implied renews uncollected",

	"2025-07-30.basil/charge.succeeded-subscription":                 "",
	"2025-07-30.basil/checkout.session.completed-payment":            "buys 30.00 USD with payment_intent",
	"2025-07-30.basil/customer.subscription.created-active":          "active renews [1 NfkM08 2026-01-30]",
	"2025-07-30.basil/customer.subscription.deleted":                 "ended 2025-12-30 [1 IR4KZT 2026-01-30]",
	"2025-07-30.basil/customer.subscription.updated-metadata":        "active renews [1 vya0Jg 2026-01-30]",
	"2025-07-30.basil/invoice.paid-subscription_create":              "opens 15.00 USD [1 NfkM08 2026-01-30]; implied renews",
	"2025-07-30.basil/invoice.payment_succeeded-subscription_create": "opens 15.00 USD [1 NfkM08 2026-01-30]; implied renews",
	"2025-07-30.basil/invoice_payment.paid":                          "link invoice payment_intent",
	"2025-07-30.basil/payment_intent.succeeded-subscription":         "",

	"2025-10-29.clover/customer.subscription.updated-cancel_at_period_end-wrapped": "active [1 efault 2025-12-10]",

	"2026-03-25.dahlia/customer.subscription.created-incomplete-wrapped": "pending renews [1 onthly 2026-04-30]",
	"2026-03-25.dahlia/customer.subscription.created-trialing-wrapped":   "active renews trial 2026-04-14 [1 onthly 2026-04-14]",
	"2026-03-25.dahlia/invoice.paid-trial-zero-wrapped":                  "opens 0.00 USD [1 onthly free 2026-04-14]; implied renews; address",

	"2026-07-29.dahlia/customer.subscription.updated-new_period":    "active renews [1 73d4Ln 2026-12-24]",
	"2026-07-29.dahlia/invoice.paid-subscription_cycle":             "renews 3.99 USD [1 73d4Ln 2026-12-24]; implied renews",
	"2026-07-29.dahlia/invoice.paid-subscription_update-prorations": "switches 4.07 USD [1 t7hGCN 2026-11-24]; implied renews",
}

// describe sums a fact up. A line is its quantity, the end of its price's id, and its period.
func describe(f fact.Fact) string {
	var words []string
	say := func(when bool, word ...string) {
		if when {
			words = append(words, word...)
		}
	}
	date := func(label string, t *time.Time) {
		if t != nil {
			say(true, label, t.Format(time.DateOnly))
		}
	}
	kinds := func(label string, refs []fact.Ref) {
		say(len(refs) > 0, label)
		for _, ref := range refs {
			say(true, ref.Kind())
		}
	}
	var lines []fact.Line
	switch f := f.(type) {
	case *fact.Order:
		say(f.Opens, "opens")
		say(f.Renews != "" && !f.Opens, "renews")
		say(f.Switches != nil, "switches")
		say(f.Lines == nil, "buys")
		say(true, f.Total)
		kinds("with", f.Charges)
		lines = f.Lines
	case *fact.Subscription:
		say(true, string(f.State))
		say(f.AutoRenews, "renews")
		date("trial", f.TrialEnd)
		date("", f.EndedAt)
		say(f.State == fact.Implied && !f.Collection.UncollectedFrom.IsZero(), "uncollected")
		lines = f.Lines
	case *fact.Account:
		say(f.Buyer.Email != "", "address")
	case *fact.Link:
		kinds("link", f.Between)
	case *fact.Reversal:
		kinds(string(f.State)+" of", f.Payments)
	}
	for _, line := range lines {
		say(true, fmt.Sprintf("[%d %s", line.Quantity, line.Items[0][len(line.Items[0])-6:]))
		say(line.Billing == fact.Once, "once")
		say(line.Free, "free")
		say(!line.Through.IsZero(), line.Through.Format(time.DateOnly))
		words[len(words)-1] += "]"
	}
	return strings.Join(strings.Fields(strings.Join(words, " ")), " ")
}

func TestPublicSamplesAreAcceptedAndRead(t *testing.T) {
	folder := os.Getenv("KEYBRIDGE_TEST_STRIPE_SAMPLES")
	if folder == "" {
		t.Skip("KEYBRIDGE_TEST_STRIPE_SAMPLES names no folder of sample events")
	}
	s := testkit.New(t, "STRIPE_WEBHOOK_SECRET="+testkit.StripeSecret)
	s.Clock.Set(time.Date(2020, 1, 1, 0, 0, 0, 0, time.UTC)) // before any of them expires
	s.ApplyCatalog(`products: [{slug: sampled, plans: [
  {slug: small, seats: 1, term: subscription, stripe: [default, small-monthly, price_1M3wjkE0b6fckueSKPgfRMSG,
    price_1SjumYIogVKKdox9wyNfkM08, price_1UTxL2D98PEpzR2E1f73d4Ln]},
  {slug: large, seats: 5, term: subscription, stripe: [price_1UTxL2D98PEpzR2E4lt7hGCN]}]}]`)
	files, err := filepath.Glob(filepath.Join(folder, "*", "*.json"))
	if err != nil || len(files) != len(samples) {
		t.Fatalf("%d samples, want %d (%v)", len(files), len(samples), err)
	}
	for _, file := range files {
		name := filepath.Base(filepath.Dir(file)) + "/" + strings.TrimSuffix(filepath.Base(file), ".json")
		body, err := os.ReadFile(file)
		s.Must(err)
		s.PostStripe(body).Want(http.StatusOK)
		s.Settle()

		reading := s.Stripe.Read(billing.Delivery{Body: body})
		var got []string
		for _, f := range reading.Facts {
			got = append(got, describe(f))
		}
		if want, known := samples[name]; !known || strings.Join(got, "; ") != want || strings.Contains(reading.Ignored, "cannot be read") {
			t.Errorf("%s:\n got %q %s\nwant %q", name, got, reading.Ignored, want)
		}
	}
	s.Expect(
		"small trial 2023-04-02 10 seats renews",
		"small active 2023-11-24 1 seats renews",
		"small active 2024-02-27 1 seats",
		"small active 2026-01-30 1 seats renews",
		"small trial 2026-04-14 1 seats renews",
		"small active 2026-12-24 1 seats renews",
	)
}
