package billing_test

import (
	"net/http"
	"slices"
	"testing"
	"time"

	"keybridge/billing/rules"
	"keybridge/billing/stripe"
	"keybridge/test/testdb"
	"keybridge/test/testkit"
)

// stripeRow is what happens in a Stripe account, and the licenses and alerts that it comes to.
type stripeRow struct {
	events   [][]testkit.StripeEvent
	licenses []string
	alerts   []string
}

func events(all ...[]testkit.StripeEvent) [][]testkit.StripeEvent { return all }

func (row stripeRow) end() time.Time {
	return slices.MaxFunc(slices.Concat(row.events...), func(a, b testkit.StripeEvent) int { return a.At.Compare(b.At) }).At
}

// stripeRows has each row arrive in every way: in both shapes, forwards and backwards, with and without a key, and by sync.
func stripeRows(t *testing.T, rows map[string]stripeRow) {
	const moreCatalog = `
products:
  - slug: inline
    plans:
      - { slug: small, seats: 1, term: 1y, stripe: [prod_inline] }
      - { slug: large, seats: 9, term: 1y, stripe: [price_large] }
ignore: { stripe: [price_gift] }`
	inOrder := func(s *stripeShop, row stripeRow) { s.Emit(row.events...) }
	backwards := func(s *stripeShop, row stripeRow) {
		s.Miss(row.events...)
		for _, e := range slices.Backward(slices.Concat(row.events...)) {
			s.Clock.Set(row.end())
			s.Post([]testkit.StripeEvent{e})
			s.Settle()
		}
	}
	synced := func(s *stripeShop, row stripeRow) {
		s.Miss(row.events...)
		s.Clock.Set(row.end())
		s.Must(syncStripe(s, true))
	}
	for name, row := range rows {
		for way, c := range map[string]struct {
			shape  testkit.StripeShape
			key    string
			arrive func(*stripeShop, stripeRow)
		}{
			"new shape":                  {testkit.NewShape, withStripeKey, inOrder},
			"old shape, no key":          {testkit.OldShape, noStripeKey, inOrder},
			"old shape, backwards":       {testkit.OldShape, withStripeKey, backwards},
			"new shape, no key, reverse": {testkit.NewShape, noStripeKey, backwards},
			"by sync":                    {testkit.NewShape, withStripeKey, synced},
		} {
			t.Run(name+"/"+way, func(t *testing.T) {
				t.Parallel()
				s := testkit.NewStripeShop(t, testdb.SQLite(t), c.shape, c.key)
				s.ApplyCatalog(moreCatalog)
				c.arrive(s, row)
				if s.Stripe.Online() {
					expectSyncChangesNothing(s, true)
				}
				var got []string
				for _, l := range s.AllLicenses() {
					got = append(got, l.String())
				}
				if slices.Sort(got); !slices.Equal(got, row.licenses) {
					t.Errorf("licenses %q, want %q", got, row.licenses)
				}
				s.ExpectAlerts(row.alerts...)
			})
		}
	}
}

func TestStripeInvoicesOfSubscriptions(t *testing.T) {
	sub := stripeBuyer.Subscribes("sub_1", day(0), testkit.PriceStarter)
	first, late := sub.Bills("in_1", day(0)), sub.Bills("in_2", day(365))
	late.PaidAt = day(390)
	pro, _ := sub.Switch("", stripeLine{Price: testkit.PricePro}, day(10), day(365))
	lower, credit := pro.Switch("in_3", stripeLine{Price: testkit.PriceStarter}, day(367), day(731))
	credit.More = object{"total": -4973}

	anchored, paused, leaving := sub, sub, sub
	anchored.More, paused.More = object{"billing_cycle_anchor": day(200).Unix(), "latest_invoice": nil}, object{"pause_collection": object{"behavior": "void"}}
	leaving.CancelAt = day(731)

	mixed := stripeBuyer.Subscribes("sub_1", day(0), testkit.PriceCache, testkit.PriceBackup)
	both, monthly := mixed.Bills("in_1", day(0)), mixed.Bills("in_2", day(31))
	both.Lines[0].Through, monthly.Lines[0].Through = day(31), day(62)
	monthly.Lines = monthly.Lines[:1]

	prorated, fromBalance := sub.Bills("in_2", day(365)), first
	prorated.Lines[0].Proration, prorated.Lines[0].Through = true, day(500)
	fromBalance.More = object{"total": 9900, "starting_balance": -5000, "amount_due": 4900, "amount_paid": 4900}
	connected := first.Paid()
	for i := range connected {
		connected[i].Account = "acct_other"
	}

	const onStarter = "starter active 2027-07-01 1 seats renews"
	stripeRows(t, map[string]stripeRow{
		"a renewal that is paid after an upgrade": {
			events: events(first.Paid(), pro.Is("active", day(366)), late.Paid()), licenses: []string{"pro active 2028-07-01 10 seats renews"},
		},
		"an upgrade whose payment failed": {
			events: events(first.Paid(), pro.Is("active", day(10)), pro.Is("past_due", day(11))), licenses: []string{onStarter},
		},
		"a credit for a renewal that was never paid": {
			events:   events(pro.Bills("in_1", day(0)).Paid(), pro.Is("past_due", day(366)), lower.Is("active", day(367)), credit.Paid()),
			licenses: []string{"starter expired 2027-07-01 1 seats renews"},
		},
		"an invoice that is paid after the cancellation": {
			events: events(first.Paid(), sub.Is("canceled", day(386)), late.Paid()), licenses: []string{"starter active 2028-07-01 1 seats"},
		},
		"no invoice before the billing anchor": {
			events: events(stripeBuyer.Updated(day(0)), anchored.Is("active", day(0))), licenses: []string{"starter active 2027-01-17 1 seats renews"},
		},
		"a monthly invoice beside a yearly item": {
			events:   events(mixed.Is("active", day(0)), both.Paid(), monthly.Paid()),
			licenses: []string{"monthly active 2026-09-01 1 seats renews", oneYearPaid},
		},
		"a cancellation beyond the next renewal": {events: events(first.Paid(), leaving.Is("active", day(10))), licenses: []string{onStarter}},
		"paused collection":                      {events: events(first.Paid(), paused.Is("active", day(10))), licenses: []string{"starter active 2027-07-01 1 seats"}},
		"a refund of a renewal that was only a proration": {
			events: events(first.Paid(), prorated.Paid(), prorated.Charge().Refunded(day(366))), licenses: []string{"starter expired 2027-07-01 1 seats renews"},
		},
		"a refund of the card's part": {events: events(fromBalance.Paid(), first.Charge().Refunded(day(3))), licenses: []string{onStarter}},
		"a refund that fails": {
			events:   events(first.Paid(), first.Charge().RefundFails("refund.failed", day(9)), first.Charge().RefundFails("charge.refund.updated", day(9))),
			licenses: []string{onStarter}, alerts: []string{rules.AlertRefundFailed},
		},
	})
	stripeScenarios(t, anyKey, map[string]func(*stripeShop){
		"an event of a connected account is ignored": func(s *stripeShop) {
			s.Emit(connected)
			expectStripeIgnored(s)
			s.Expect()
		},
	})
}

func TestStripeInvoicesOfNoSubscription(t *testing.T) {
	billed := stripeBuyer.IsBilled("in_1", day(0), testkit.PriceForms)
	session, made := stripeBuyer.Buys("cs_1", day(0), testkit.PriceForms), billed
	session.Invoice, made.Session = made.ID, session.ID
	inline := func(price string) []testkit.StripeEvent {
		invoice := stripeBuyer.IsBilled("in_1", day(0), price)
		invoice.Lines[0].Product = "prod_inline"
		return invoice.Paid()
	}
	disputed := []string{"standard suspended 2027-07-01 3 seats"}
	stripeRows(t, map[string]stripeRow{
		"from the Dashboard":         {events: events(billed.Paid()), licenses: []string{boughtOnce}},
		"and disputed":               {events: events(billed.Paid(), billed.Charge().Disputed("needs_response", day(5))), licenses: disputed},
		"for a price without a plan": {events: events(stripeBuyer.IsBilled("in_1", day(0), "price_hours").Paid()), alerts: []string{rules.AlertUnmappedItem}},
		"made by a checkout":         {events: events(session.Completed(), made.Paid()), licenses: []string{boughtOnce}},
		"made by a checkout, and disputed": {
			events: events(session.Completed(), made.Paid()[:1], session.Charge().Disputed("needs_response", day(5))), licenses: disputed,
		},
		"a product maps its prices": {events: events(inline("price_any")), licenses: []string{"small active 2027-07-01 1 seats"}},
		"a price's own plan wins":   {events: events(inline("price_large")), licenses: []string{"large active 2027-07-01 9 seats"}},
		"so does ignoring it":       {events: events(inline("price_gift"))},
	})
	stripeScenarios(t, anyKey, map[string]func(*stripeShop){
		"the checkout's receipt shows the key that its invoice brought, and its refund cancels that": func(s *stripeShop) {
			s.Emit(made.Paid()[:1], session.Completed())
			receipt, err := s.Billing.CheckoutReceipt(s.T.Context(), session.ID)
			if s.Must(err); len(receipt.Licenses) != 1 || receipt.Licenses[0].Key != s.ExpectOne(boughtOnce).Key || receipt.Waiting {
				s.T.Fatalf("the receipt is %+v", receipt)
			}
			s.Emit(session.Charge().Refunded(day(1)))
			s.Expect("standard cancelled")
		},
	})
}

func TestStripeSyncAsksForNoMoreTypesThanStripeTakes(t *testing.T) {
	if n := len(stripe.Events()); n > 20 {
		t.Errorf("%d types of event, and the Events API takes 20", n)
	}
}

func TestStripeGraceWhileARenewalIsCollected(t *testing.T) {
	sub := stripeBuyer.Subscribes("sub_1", day(0), testkit.PriceBackup)
	renewal := sub.Bills("in_2", day(365))
	collecting := func(s *stripeShop) (key string) {
		subscribeAtStripe(s, testkit.PriceBackup)
		key = s.ExpectOne(oneYearPaid).Key
		s.Activate(key, "example.com").Want(http.StatusCreated)
		s.Emit(sub.Is("active", day(365)))
		return key
	}
	endsWith := func(events []testkit.StripeEvent) func(*stripeShop) {
		return func(s *stripeShop) {
			key := collecting(s)
			s.SetClock(day(370))
			s.ExpectVerdict(key, "example.com", "valid")
			s.Emit(events)
			s.ExpectVerdict(key, "example.com", "expired")
		}
	}
	stripeScenarios(t, keyless, map[string]func(*stripeShop){
		"sites work and are kept for 60 days": func(s *stripeShop) {
			key := collecting(s)
			s.SetClock(day(424))
			if got := s.Validate(key, "example.com"); got["status"] != "valid" || got["graceExpiresAt"] != day(425).Format(time.RFC3339) {
				s.T.Fatalf("got %v", got)
			}
			s.SetClock(day(425))
			s.ExpectVerdict(key, "example.com", "expired")
			s.ExpectEvents(1, "activation.deactivated", 1)
		},
		"or until the invoice is overdue": endsWith(sub.Is("past_due", day(371))),
		"or the debit fails":              endsWith(renewal.Then("payment_failed", day(371))),
		"or the invoice is voided":        endsWith(renewal.Then("voided", day(371))),
		"or an admin cuts the term short": func(s *stripeShop) {
			key := collecting(s)
			s.Edit(1, object{"expires_at": day(300)}).Want(http.StatusOK)
			s.ExpectVerdict(key, "example.com", "expired")
		},
		"a renewal by card adds nothing to the history": func(s *stripeShop) {
			collecting(s)
			s.Emit(renewal.Paid())
			want := []string{"license.created", "activation.created", "license.status_changed", "license.renewed", "license.status_changed"}
			if got := s.EventTypes(1); !slices.Equal(got, want) {
				s.T.Errorf("the history is %v, want %v", got, want)
			}
		},
		"another node learns of it": func(s *stripeShop) {
			subscribeAtStripe(s, testkit.PriceBackup)
			key, other := s.ExpectOne(oneYearPaid).Key, testkit.On(s.T, s.Env)
			s.Activate(key, "example.com").Want(http.StatusCreated)
			s.SetClock(day(370))
			other.Clock.Set(day(370))
			s.Must(other.Cache.FollowChanges(s.T.Context()))
			other.ExpectVerdict(key, "example.com", "expired")
			s.Emit(sub.Is("active", day(365)))
			s.Must(other.Cache.FollowChanges(s.T.Context()))
			for range 2 { // from the database, and from the cache
				other.ExpectVerdict(key, "example.com", "valid")
			}
		},
	})
	stripeScenarios(t, keyed, map[string]func(*stripeShop){
		"sync finds a renewal whose event was lost": func(s *stripeShop) {
			subscribeAtStripe(s, testkit.PriceBackup)
			key := s.ExpectOne(oneYearPaid).Key
			s.Activate(key, "example.com").Want(http.StatusCreated)
			s.Miss(sub.Is("active", day(365)))
			s.SetClock(day(370))
			s.ExpectVerdict(key, "example.com", "valid")
		},
	})
}
