package woocommerce_test

import (
	"context"
	"net/http"
	"net/http/httptest"
	"strings"
	"sync"
	"testing"
	"time"

	"keybridge/lifecycle/catalog"
	"keybridge/test/testkit"
)

// refunded gives an order after a refund of quantities by line id, which only the shop's API tells.
func (w world) refunded(o testkit.WooOrder, quantities map[int]int) testkit.WooOrder {
	refund := 900 + len(o.Refunds)
	o.Refunds = append(o.Refunds, refund)
	o = o.Then("completed", day(len(o.Refunds)))
	w.shop.Refund(o.ID, refund, quantities)
	w.shop.Put(o)
	return o
}

func threeOf(item int) testkit.WooOrder {
	return testkit.WooOrder{ID: 10, Paid: day(0), Lines: []line{{ID: 1, Item: item, Quantity: 3}}}
}

func TestRefundsByLine(t *testing.T) {
	stories(t, map[string]func(world){
		"each refunded unit takes its seats, and the last the license": func(w world) {
			o := threeOf(forms)
			w.sell(o)
			o = w.refunded(o, map[int]int{1: 1})
			w.Send(o, o)
			w.Expect("standard active 2027-07-01 6 seats")
			w.Send(w.refunded(o, map[int]int{1: 2}))
			w.Expect("standard cancelled")
			w.ExpectAlerts()
		},
		"a refunded line leaves the other alone": func(w world) {
			o := order(10, day(0), forms, testkit.ItemBundle)
			w.sell(o)
			w.Send(w.refunded(o, map[int]int{101: 1}))
			w.Expect(oneYear, "lifetime cancelled")
		},
		"an amount changes nothing, even if it is booked against a line": func(w world) {
			o := order(10, day(0), forms)
			w.sell(o)
			w.Send(w.refunded(w.refunded(o, nil), map[int]int{100: 0}))
			w.Expect(oneYear)
			w.ExpectAlerts()
		},
		"a line that is first seen refunded gets no license": func(w world) {
			w.Send(w.refunded(order(10, day(0), forms, testkit.ItemBundle), map[int]int{101: 1}))
			w.Expect(oneYear)
		},
		"an order that is erased before its refund is read keeps its license": func(w world) {
			o := w.refunded(order(10, day(0), forms), nil)
			w.shop.Erase("orders", 10)
			w.Send(o)
			w.Expect(oneYear)
		},
		"a subscription loses the seats of a refunded unit": func(w world) {
			o := threeOf(backup)
			w.sell(o, o.Subscribe())
			w.Send(w.refunded(o, map[int]int{1: 1}))
			w.Expect("yearly active 2027-07-01 4 seats renews")
		},
		"a renewal's refunded line takes off its term": func(w world) {
			o := order(10, day(-365), backup)
			renewed, renewal := o.Subscribe().Renew(20)
			w.sell(o, renewed, renewal)
			w.Expect("yearly active 2027-07-01 2 seats renews")
			w.Send(w.refunded(renewal, map[int]int{200: 1}))
			w.equal("expiry", w.AllLicenses()[0].ExpiresAt.UTC(), day(0))
		},
	})
}

func TestDoubtsAreSettledByAskingTheShop(t *testing.T) {
	paid := order(10, day(0), forms)
	stories(t, map[string]func(world){
		"the stale one of two snapshots of one second cancels nothing, though it comes last": func(w world) {
			w.sell(paid)
			w.Send(paid.Then("cancelled", day(0)))
			w.Expect(oneYear)
		},
		"the true one of them counts, though it comes last": func(w world) {
			w.sell(paid)
			w.sell(paid.Then("refunded", day(0)))
			w.Expect("standard cancelled")
		},
		"a refund counts although the end of summer time made it look older": func(w world) {
			w.sell(paid)
			w.sell(paid.Then("refunded", day(0).Add(-50*time.Minute)))
			w.Expect("standard cancelled")
		},
		"a subscription whose dates alone have changed": func(w world) {
			o := order(10, day(0), backup)
			moved := o.Subscribe()
			moved.Next = day(400)
			w.sell(o, moved)
			w.Send(o.Subscribe())
			w.Expect("yearly active 2027-08-05 2 seats renews")
		},
		"a mere repeat asks nothing": func(w world) {
			w.sell(paid, paid)
			w.equal("requests", w.shop.Requests(), "[]")
		},
	})
}

func TestSitesAreReleasedOnlyAfterAskingTheShop(t *testing.T) {
	subscribed := func(w world) (testkit.WooSubscription, testkit.License) {
		o := order(10, day(0), backup)
		w.sell(o, o.Subscribe())
		license := w.ExpectOne("yearly active 2027-07-01 2 seats renews")
		w.Activate(license.Key, "example.com")
		w.SetClock(day(1))
		return o.Subscribe(), license
	}
	stories(t, map[string]func(world){
		"a renewal that neither webhook nor sync showed keeps them": func(w world) {
			subscription, license := subscribed(w)
			subscription.Next = day(731) // and its date_modified stays
			w.shop.Put(subscription)
			w.SetClock(day(400))
			w.ExpectVerdict(license.Key, "example.com", "valid")
		},
		"they stay while the shop is down, and go once it confirms the lapse": func(w world) {
			_, license := subscribed(w)
			w.shop.Intercept(testkit.WooMaintenance)
			w.SetClock(day(400))
			w.equal("sites", w.License(license.ID).SeatsUsed, 1)
			w.shop.Intercept(nil)
			w.Advance(time.Minute)
			w.equal("sites", w.License(license.ID).SeatsUsed, 0)
		},
	})
}

func TestWhileTheAPIIsAway(t *testing.T) {
	stories(t, map[string]func(world){
		"down: other deliveries complete, and the refund when it is back": func(w world) {
			o := threeOf(forms)
			w.sell(o)
			w.shop.Intercept(testkit.WooMaintenance)
			w.PostWoo(o.Topic(), w.refunded(o, map[int]int{1: 1}).Body(w.T)).Want(http.StatusOK)
			other := order(20, day(0), forms).By(0, "other@example.com")
			w.shop.Put(other)
			w.PostWoo(other.Topic(), other.Body(w.T)).Want(http.StatusOK)
			w.runJobs()
			w.Expect("standard active 2027-07-01 9 seats", oneYear)

			w.shop.Intercept(nil)
			w.runJobs()
			w.Expect("standard active 2027-07-01 6 seats", oneYear)
			w.equal("notes", len(w.shop.Rows("orders/10/notes"))+len(w.shop.Rows("orders/20/notes")), 2)
			w.ExpectAlerts()
		},
		"slow: a question that hangs holds up no delivery": func(w world) {
			asked, release := make(chan struct{}), make(chan struct{})
			w.when("GET orders/10/refunds", func(rw http.ResponseWriter, r *http.Request, shop http.Handler) {
				close(asked)
				select {
				case <-release:
					shop.ServeHTTP(rw, r)
				case <-r.Context().Done():
				}
			})
			o := w.refunded(threeOf(forms), map[int]int{1: 1})
			w.PostWoo(o.Topic(), o.Body(w.T)).Want(http.StatusOK)
			w.Must(w.Inbox.Drain(w.T.Context()))
			ctx, stop := context.WithCancel(w.T.Context())
			var asking sync.WaitGroup
			defer asking.Wait()
			defer stop()
			asking.Go(func() { _ = w.Inbox.Answer(ctx, catalog.WooCommerce) }) // the licenses show how it went
			<-asked

			other := order(20, day(0), forms).By(0, "other@example.com")
			w.PostWoo(other.Topic(), other.Body(w.T)).Want(http.StatusOK)
			w.Must(w.Inbox.Drain(w.T.Context()))
			w.Expect(oneYear)
			close(release)
			asking.Wait()
			w.Expect(oneYear, "standard active 2027-07-01 6 seats")
		},
	})
}

func TestTheOrderNote(t *testing.T) {
	paid := order(10, day(0), forms, testkit.ItemBundle)
	theNote := func(w world, route string) string {
		w.T.Helper()
		notes := w.shop.Rows(route)
		w.equal("notes", len(notes), 1)
		w.equal("for the customer", notes[0]["customer_note"], true)
		return notes[0]["note"].(string)
	}
	stories(t, map[string]func(world){
		"has every key and the portal's link, once, however often the delivery repeats": func(w world) {
			for _, o := range []testkit.WooOrder{paid, paid, paid.Then("processing", day(1)), paid.Then("completed", day(2))} {
				w.sell(o)
				w.runJobs()
			}
			w.syncAll()
			w.runJobs()
			licenses := w.AllLicenses()
			w.mentions(theNote(w, "orders/10/notes"), w.License(licenses[0].ID).Key, w.License(licenses[1].ID).Key, publicURL+"/portal")
		},
		"is not written again when the answer is lost": func(w world) {
			w.when("POST orders/10/notes", func(_ http.ResponseWriter, r *http.Request, shop http.Handler) {
				shop.ServeHTTP(httptest.NewRecorder(), r)
				panic(http.ErrAbortHandler)
			})
			w.sell(paid)
			w.runJobs()
			w.runJobs()
			theNote(w, "orders/10/notes")
			w.equal("notes that wait", w.count("kb_order_notes WHERE NOT done"), 0)
		},
		"is written again when the request was lost, whatever other notes there are": func(w world) {
			w.when("POST orders/10/notes", testkit.WooDown)
			w.sell(paid)
			w.runJobs()
			w.shop.Save("orders/10/notes", object{"id": 1, "note": "Thanks! See /portal"})
			w.shop.Intercept(nil)
			w.runJobs()
			w.equal("notes", len(w.shop.Rows("orders/10/notes")), 2)
		},
		"waits for the order's subscription, and its renewals get none": func(w world) {
			o := order(10, day(0), forms, backup)
			w.sell(o)
			w.runJobs()
			subscription := o.Subscribe()
			subscription.Lines = subscription.Lines[1:]
			w.sell(subscription)
			w.runJobs()
			w.mentions(theNote(w, "orders/10/notes"), "FORMS-", "BACKUP-")
			w.SetClock(day(365))
			renewed, renewal := subscription.Renew(20)
			w.sell(renewed, renewal)
			w.runJobs()
			w.equal("notes on the renewal", len(w.shop.Rows("orders/20/notes")), 0)
		},
		"never shows a key to someone who only typed its owner's address": func(w world) {
			w.sell(order(10, day(-350), forms).By(7, "owner@example.com"), order(20, day(0), forms).By(0, "owner@example.com"))
			w.runJobs()
			w.ExpectOne("standard active 2027-07-16 3 seats")
			if note := theNote(w, "orders/20/notes"); strings.Contains(note, "FORMS-") {
				w.T.Errorf("the note shows a key: %s", note)
			}
		},
		"is dropped for an order that has been erased": func(w world) {
			w.Send(paid)
			w.runJobs()
			w.equal("notes that wait", w.count("kb_order_notes WHERE NOT done"), 0)
			w.ExpectAlerts()
		},
		"raises an alert if the key may not write": func(w world) {
			w.shop.Set(quirks{ReadOnly: true})
			w.sell(paid)
			w.skipGaps()
			w.SetClock(day(4))
			w.ExpectAlerts("order_note_failed")
		},
	})
}
