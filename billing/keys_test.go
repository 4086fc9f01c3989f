package billing_test

import (
	"fmt"
	"net/http"
	"slices"
	"testing"

	"keybridge/billing"
	"keybridge/test/testdb"
	"keybridge/test/testkit"
)

const keptSecret = "SECRET=a-secret-that-is-kept-for-good-0123456789"

// keysOf describes the licenses that are not cancelled, with their whole keys.
func keysOf(s *server) (keys []string) {
	for _, l := range s.AllLicenses() {
		if l.Status != "cancelled" {
			keys = append(keys, fmt.Sprint(s.License(l.ID).Key, " ", l))
		}
	}
	slices.Sort(keys)
	return keys
}

// These keys were worked out apart from the code, with Python's hmac. If they change, no customer's key comes back after a rebuild.
func TestAPurchaseAlwaysGivesTheSameKey(t *testing.T) {
	testdb.Each(t, func(t *testing.T, env map[string]string) {
		s := testkit.NewStripeShop(t, env, testkit.NewShape, withStripeKey, keptSecret)
		s.Send(order(1, day(0), forms))
		s.Emit(testkit.StripeCustomer{ID: "cus_1", Email: "other@example.com"}.Buys("cs_1", day(0), testkit.PriceForms).Completed())
		if got := fmt.Sprint(s.License(1).Key, " ", s.License(2).Key); got != "FORMS-J48Y-4S74-SVKK-X7TD FORMS-4HKY-GSH2-PABN-YQWG" {
			t.Errorf("the keys are %s", got)
		}
	})
}

func TestAPurchaseWhoseKeyIsGoneGetsAnother(t *testing.T) {
	const own = "FORMS-J48Y-4S74-SVKK-X7TD"
	first := order(1, day(0), forms)
	testkit.ScenariosIn(t, map[string]func(*server){
		"because it is on a cancelled license": func(s *server) {
			s.Send(first, first.Then("refunded", day(1)), first.Then("completed", day(2)))
			s.Expect("standard cancelled", "standard active 2027-07-01 3 seats")
			s.ExpectVerdict(own, "example.com", "revoked")
		},
		"because it was replaced": func(s *server) {
			s.Send(first)
			s.Admin(http.MethodPost, "/licenses/1/replace-key", nil).Want(http.StatusOK)
			s.Send(first.Then("refunded", day(1)), first.Then("completed", day(2)))
			s.Expect("standard cancelled", "standard active 2027-07-01 3 seats")
			s.ExpectVerdict(own, "example.com", "invalid")
		},
	}, func(t *testing.T, env map[string]string) *server { return testkit.On(t, env, keptSecret) })
}

func TestARebuildFromStripeGivesTheSameKeys(t *testing.T) {
	for _, shape := range []testkit.StripeShape{testkit.OldShape, testkit.NewShape} {
		t.Run(string(shape), func(t *testing.T) {
			t.Parallel()
			s := testkit.NewStripeShop(t, testdb.SQLite(t), shape, withStripeKey)
			buyer := func(name string) testkit.StripeCustomer {
				return testkit.StripeCustomer{ID: "cus_" + name, Email: name + "@example.com"}
			}
			invoiced := buyer("invoiced").Buys("cs_test_a1B2c3D4e5F6g7H8i9J0k1L2", day(1), testkit.PriceForms)
			invoiced.Invoice = "in_9"
			sub := buyer("sub").Subscribes("sub_1", day(2), testkit.PriceStarter)
			switched, proration := sub.Switch("in_2", testkit.StripeLine{Price: testkit.PriceBackup}, day(5), day(5).AddDate(1, 0, 0))
			refunded := buyer("twice").Buys("cs_2", day(6), testkit.PriceForms)
			relapsed := buyer("back").Subscribes("sub_2", day(-30), testkit.PriceBackup)
			s.Emit(
				relapsed.Is("active", day(-30)), relapsed.Bills("in_5", day(-30)).Paid(), relapsed.Bills("in_5", day(-30)).Charge().Refunded(day(-29)),
				buyer("once").Buys("cs_1", day(0), testkit.PriceForms).Completed(),
				buyer("invoiced").IsBilled("in_9", day(1), testkit.PriceForms).Paid(), invoiced.Completed(),
				sub.Bills("in_1", day(2)).Paid(), sub.Is("active", day(2)), switched.Is("active", day(5)), proration.Paid(),
				refunded.Completed(), relapsed.Bills("in_6", day(335)).Paid(),
				buyer("twice").Buys("cs_3", day(350), testkit.PriceForms).Completed(), refunded.Charge().Refunded(day(351)),
			)
			again := testkit.On(t, testdb.SQLite(t), withStripeKey, "STRIPE_API_URL="+s.API.URL)
			again.Clock.Set(s.Now())
			_, err := again.Sync(t.Context(), "stripe", true, billing.Progress{})
			again.Must(err)
			if got, want := keysOf(again), keysOf(s.Server); len(want) != 5 || !slices.Equal(got, want) {
				t.Errorf("rebuilt:\n\t%q\nbefore:\n\t%q", got, want)
			}
		})
	}
}

func TestASubscriptionThatArrivesFirstHasItsOrdersKey(t *testing.T) {
	shop, first := testkit.NewWooShop(t), order(1, day(0), forms) // the catalog sells this for a fixed term
	shop.Put(first, first.Subscribe())
	s := testkit.New(t, append(shop.Settings(), keptSecret)...)
	s.Send(first.Subscribe())
	if got := s.ExpectOne("standard active 2027-07-01 3 seats renews").Key; got != "FORMS-J48Y-4S74-SVKK-X7TD" {
		t.Errorf("the key is %s", got)
	}
}
