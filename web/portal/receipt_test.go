package portal_test

import (
	"net/http"
	"testing"
	"time"

	"keybridge/test/testdb"
	"keybridge/test/testkit"
)

const waiting = "Waiting for the shop"

func TestTheBuyerSeesTheKeyRightAfterPaying(t *testing.T) {
	testkit.Each(t, func(t *testing.T, s *testkit.Server) {
		const link = "/portal/order/1?key=wc_order_1"
		earlier := s.Issue("acme-seo", "personal", testkit.Object{"email": buyer})
		v := s.Visitor()
		if page := v.Get(link).Has(waiting); page.Header.Get("Refresh") == "" || page.Header.Get("Referrer-Policy") != "no-referrer" {
			t.Errorf("headers: %v", page.Header)
		}
		v.Get(link + "&reloads=100").Has("not been confirmed yet")

		order := testkit.Order(1, day(0), testkit.ItemForms, testkit.ItemBackup)
		subscription := order.Subscribe()
		subscription.Lines = subscription.Lines[1:]
		s.Send(order)
		forms := s.License(2).Key
		v.Get(link).Has(forms, waiting)
		s.Send(subscription)
		v.Get(link).Has(forms, s.License(3).Key).Lacks(waiting, earlier.Key)

		for _, wrong := range []string{"1?key=wc_order_2", "1?key=", "1", "%ff?key=x"} {
			v.Get("/portal/order/" + wrong).Want(http.StatusNotFound).Lacks(forms)
		}
		s.SetClock(day(7).Add(time.Second))
		v.Get(link).Want(http.StatusNotFound).Lacks(forms)
	})
}

func TestTheReceiptNeverShowsAKeyThatOnlyAnAddressMatched(t *testing.T) {
	s := testkit.New(t)
	s.Send(testkit.Order(1, day(-350), testkit.ItemForms).By(5, buyer))
	l := s.License(1)
	v := s.Visitor()

	s.Send(testkit.Order(2, day(0), testkit.ItemExtraSites).By(5, buyer))
	v.Get("/portal/order/2?key=wc_order_2").Has(l.Key)

	s.Send(testkit.Order(3, day(0), testkit.ItemForms))
	v.Get("/portal/order/3?key=wc_order_3").Has("added to an existing license").Lacks(l.Key, l.Key[len(l.Key)-9:], l.Entitlement)

	s.Admin(http.MethodPost, "/licenses/1/hand-over", testkit.Object{"email": "new@example.com"}).Want(http.StatusOK)
	v.Get("/portal/order/2?key=wc_order_2").Lacks(l.Key)
}

func TestTheReceiptOfARefundedOrderShowsNoKey(t *testing.T) {
	s := testkit.New(t)
	order := testkit.Order(1, day(0), testkit.ItemForms)
	s.Send(order, order.Then("refunded", day(1)))
	s.Visitor().Get("/portal/order/1?key=wc_order_1").Has("no license in this purchase").Lacks(s.License(1).Key)
}

func TestTheBuyerSeesTheKeyAfterStripesCheckout(t *testing.T) {
	s := testkit.NewStripeShop(t, testdb.SQLite(t), testkit.NewShape, "STRIPE_API_KEY="+testkit.StripeKey)
	customer, v := testkit.StripeCustomer{ID: "cus_1", Email: buyer}, s.Visitor()
	v.Get("/portal/stripe?session_id=cs_once").Has(waiting)
	s.Emit(customer.Buys("cs_once", day(0), "price_forms_once").Completed())
	once := s.License(1).Key
	v.Get("/portal/stripe?session_id=cs_once").Has(once).Lacks(waiting)

	session := customer.Buys("cs_monthly", day(0))
	session.Subscription = "sub_1"
	s.Emit(session.Completed())
	v.Get("/portal/stripe?session_id=cs_monthly").Has(waiting)
	s.Emit(customer.Subscribes("sub_1", day(0), "price_backup_yearly").Bills("in_1", day(0)).Paid())
	v.Get("/portal/stripe?session_id=cs_monthly").Has(s.License(2).Key).Lacks(waiting, once)

	v.Get("/portal/stripe?session_id=CS_ONCE").Lacks(once)
	v.Get("/portal/stripe").Want(http.StatusNotFound)
	s.SetClock(day(8))
	v.Get("/portal/stripe?session_id=cs_monthly").Want(http.StatusNotFound)
}

func TestTheReceiptDoesNotShowAKeyThatReplacedALeakedOne(t *testing.T) {
	s := testkit.New(t)
	s.Send(testkit.Order(1, day(0), testkit.ItemForms))
	s.Admin(http.MethodPost, "/licenses/1/replace-key", nil).Want(http.StatusOK)
	s.Visitor().Get("/portal/order/1?key=wc_order_1").Want(http.StatusNotFound).Lacks(s.License(1).Key)
}

func TestTheReceiptReadsItsOrderFromTheShop(t *testing.T) {
	const link = "/portal/order/1?key=wc_order_1"
	open := func(t *testing.T) (*testkit.Server, *testkit.WooShop) {
		shop := testkit.NewWooShop(t)
		return testkit.New(t, shop.Settings()...), shop
	}
	order := testkit.Order(1, day(0), testkit.ItemForms, testkit.ItemBackup)
	subscription := order.Subscribe()
	subscription.Lines = subscription.Lines[1:]

	t.Run("with its subscription, and the webhooks then add nothing", func(t *testing.T) {
		s, shop := open(t)
		shop.Put(order, subscription, testkit.Order(50, day(0), testkit.ItemBackup).Subscribe())
		s.Visitor().Get(link).Lacks(waiting).Has(s.License(1).Key, s.License(2).Key)
		s.Send(order, subscription)
		s.Expect("yearly active 2027-07-01 2 seats renews", "standard active 2027-07-01 3 seats")
		s.ExpectAlerts()
	})
	t.Run("in a shop without subscriptions", func(t *testing.T) {
		s, shop := open(t)
		shop.Set(testkit.WooQuirks{NoSubscriptions: true})
		shop.Put(testkit.Order(1, day(0), testkit.ItemForms))
		s.Visitor().Get(link).Lacks(waiting).Has(s.License(1).Key)
	})
	t.Run("but takes nothing in for a wrong key, or of an old order", func(t *testing.T) {
		s, shop := open(t)
		shop.Put(order, testkit.Order(2, day(-8), testkit.ItemForms))
		s.Visitor().Get("/portal/order/1?key=wrong").Want(http.StatusNotFound)
		s.Visitor().Get("/portal/order/2?key=wc_order_2").Want(http.StatusNotFound)
		s.Expect()
	})
	t.Run("ten times a minute for one address", func(t *testing.T) {
		s, shop := open(t)
		for range 30 {
			s.Visitor().Get(link).Has(waiting)
		}
		// The allowance refills meanwhile, by one every six seconds.
		if asked := len(shop.Requests()); asked < 10 || asked >= 20 {
			t.Errorf("the shop was asked %d times", asked)
		}
	})
	t.Run("and waits for the webhook while the shop is down", func(t *testing.T) {
		s, shop := open(t)
		shop.Intercept(testkit.WooDown)
		s.Visitor().Get(link).Has(waiting)
	})
}
