// Package demo plays a sample shop and a plugin against a throw-away server, and tells what happens.
package demo

import (
	"context"
	_ "embed"
	"fmt"
	"io"
	"net/http"
	"sync"
	"time"

	"keybridge/cmd/keybridge/app"
	"keybridge/notify/mail"
	"keybridge/web/signin"
)

//go:embed catalog.yaml
var catalog []byte

// The purchase that the tour follows.
const (
	tourOrder = 2002
	tourBuyer = "buyer@example.com"
)

type license struct {
	ID        int64
	Key       string
	Product   string
	Plan      string
	Status    string
	Seats     int
	ExpiresAt time.Time `json:"expires_at"`
}

// Tour takes a purchase all the way to an updated site, through the routes of a serving app.
type Tour struct {
	client
	step int
	key  string

	mu        sync.Mutex
	out       io.Writer
	showsMail bool
	keyMail   chan mail.Message // the first mail to the tour's buyer
}

// New prepares a tour. The app's mail is printed from now on, instead of being sent.
func New(a *app.App, out io.Writer) *Tour {
	t := &Tour{client: client{app: a, http: http.Client{Transport: &http.Transport{DisableKeepAlives: true}}}, out: out, keyMail: make(chan mail.Message, 1)}
	a.Mail.ShowInstead(t.showMail)
	return t
}

// Run takes the tour, and says what to try next.
func (t *Tour) Run(ctx context.Context) error {
	address := t.app.Settings.URL
	t.say("Keybridge is running at %s, on a database that is deleted when you stop it.\n", address)
	for _, step := range []func(context.Context) error{t.stock, t.fill, t.subscribe, t.buy, t.activate, t.validate, t.publish, t.update, t.mail} {
		if err := step(ctx); err != nil {
			return err
		}
	}
	link, err := t.app.Passes.NewLink(ctx, signin.Admin, signin.CommandLine)
	if err != nil {
		return err
	}
	t.say("\nTry it yourself:\n")
	t.say(`  curl %s/v1/licenses/validate -d 'licenseKey=%s&domain=example.com'`, address, t.key)
	t.say(`  curl %s/v1/licenses/%s/domains -d 'domain=example.org'`, address, t.key)
	t.say(`  curl %s/admin/v1/licenses -H 'Authorization: Bearer %s'`, address, t.app.Settings.AdminToken)
	t.say("\n  Dashboard     %s", link)
	t.say("  After paying  %s/portal/order/%d?key=%s", address, tourOrder, orderKey(tourOrder))
	t.say("  Portal        %s/portal (sign in as %s; the mail appears here)", address, tourBuyer)
	t.say("\nPress Ctrl-C to stop.")
	return nil
}

func (t *Tour) say(format string, args ...any) {
	t.mu.Lock()
	defer t.mu.Unlock()
	_, _ = fmt.Fprintf(t.out, format+"\n", args...)
}

func (t *Tour) tell(what, format string, args ...any) {
	t.step++
	t.say("%d. %s\n   %s", t.step, what, fmt.Sprintf(format, args...))
}

func (t *Tour) stock(ctx context.Context) error {
	applied, err := t.app.Licenses.ApplyCatalog(ctx, catalog)
	if err != nil {
		return err
	}
	t.tell("The catalog says which of the shop's products sell which plan.", "%d products", len(applied.Products))
	return nil
}

func (t *Tour) subscribe(ctx context.Context) error {
	s := sale{order: tourOrder - 2, first: "Sample", last: "Subscriber", email: "subscriber@example.com", item: subscriptionItem, total: "99.00", paid: t.app.Clock.Now()}
	if err := t.deliver(ctx, "subscription.created", s.subscriptionBody()); err != nil {
		return err
	}
	if err := t.deliver(ctx, "order.created", s.orderBody("completed", s.paid)); err != nil {
		return err
	}
	return t.tellLicense(ctx, s, "WooCommerce posts a subscription, and only then its order.")
}

func (t *Tour) buy(ctx context.Context) error {
	s := sale{order: tourOrder, first: "Sample", last: "Buyer", email: tourBuyer, item: 12, total: "79.00", paid: t.app.Clock.Now()}
	for _, topic := range []string{"order.updated", "order.created"} {
		if err := t.deliver(ctx, topic, s.orderBody("completed", s.paid)); err != nil {
			return err
		}
	}
	return t.tellLicense(ctx, s, "WooCommerce posts a paid order twice, as it often does.")
}

func (t *Tour) licenseOf(ctx context.Context, s sale) (l license, err error) {
	var list struct{ Data []license }
	if err := t.call(ctx, http.MethodGet, "/admin/v1/licenses?q="+s.email, nil, &list); err != nil {
		return l, err
	}
	if len(list.Data) != 1 {
		return l, fmt.Errorf("order %d gave %d licenses", s.order, len(list.Data))
	}
	err = t.call(ctx, http.MethodGet, fmt.Sprintf("/admin/v1/licenses/%d", list.Data[0].ID), nil, &l)
	return l, err
}

func (t *Tour) tellLicense(ctx context.Context, s sale, what string) error {
	l, err := t.licenseOf(ctx, s)
	if err != nil {
		return err
	}
	t.key = l.Key
	t.tell(what, "One license, %s: %s %s, %d seats, %s until %s", l.Key, l.Product, l.Plan, l.Seats, l.Status, l.ExpiresAt.Format(time.DateOnly))
	return nil
}

func (t *Tour) activate(ctx context.Context) error {
	var answer struct {
		Domain      string
		Activations []object
		SeatLimit   int
	}
	if err := t.call(ctx, http.MethodPost, "/v1/licenses/"+t.key+"/domains", object{"domain": "https://www.example.com/"}, &answer); err != nil {
		return err
	}
	t.tell("The plugin activates that key on https://www.example.com/.", "%s takes seat %d of %d", answer.Domain, len(answer.Activations), answer.SeatLimit)
	return nil
}

func (t *Tour) validate(ctx context.Context) error {
	var statuses []any
	for _, domain := range []string{"example.com", "example.org"} {
		var answer object
		if err := t.call(ctx, http.MethodPost, "/v1/licenses/validate", object{"licenseKey": t.key, "domain": domain}, &answer); err != nil {
			return err
		}
		statuses = append(statuses, domain, answer["status"])
	}
	t.tell("The plugin validates it, there and on another site.", "%s: %s\n   %s: %s", statuses...)
	return nil
}
