// Package demo plays a sample shop and a plugin against a throw-away server, and tells what happens.
package demo

import (
	"context"
	_ "embed"
	"fmt"
	"io"
	"net/http"
	"time"

	"keybridge/cmd/keybridge/app"
)

//go:embed catalog.yaml
var catalog []byte

type license struct {
	ID        int64
	Key       string
	Product   string
	Plan      string
	Status    string
	Seats     int
	ExpiresAt time.Time `json:"expires_at"`
}

type tour struct {
	client
	out  io.Writer
	step int
	key  string
}

// Tour takes a purchase all the way to a validated site, through the routes of the serving app.
func Tour(ctx context.Context, a *app.App, out io.Writer) error {
	t := &tour{client: client{app: a, http: http.Client{Transport: &http.Transport{DisableKeepAlives: true}}}, out: out}
	t.say("Keybridge is running at %s, on a database that is deleted when you stop it.\n", a.Settings.URL)
	for _, step := range []func(context.Context) error{t.stock, t.subscribe, t.buy, t.activate, t.validate} {
		if err := step(ctx); err != nil {
			return err
		}
	}
	t.say("\nTry it yourself:\n")
	t.say(`  curl %s/v1/licenses/validate -d 'licenseKey=%s&domain=example.com'`, a.Settings.URL, t.key)
	t.say(`  curl %s/v1/licenses/%s/domains -d 'domain=example.org'`, a.Settings.URL, t.key)
	t.say(`  curl %s/admin/v1/licenses -H 'Authorization: Bearer %s'`, a.Settings.URL, a.Settings.AdminToken)
	t.say("\nPress Ctrl-C to stop.")
	return nil
}

func (t *tour) say(format string, args ...any) {
	_, _ = fmt.Fprintf(t.out, format+"\n", args...)
}

func (t *tour) tell(what, format string, args ...any) {
	t.step++
	t.say("%d. %s\n   %s", t.step, what, fmt.Sprintf(format, args...))
}

func (t *tour) stock(ctx context.Context) error {
	applied, err := t.app.Licenses.ApplyCatalog(ctx, catalog)
	if err != nil {
		return err
	}
	t.tell("The catalog says which of the shop's products sell which plan.", "%d products", len(applied.Products))
	return nil
}

func (t *tour) subscribe(ctx context.Context) error {
	s := sale{order: 1040, first: "Sample", last: "Subscriber", email: "subscriber@example.com", item: 21, total: "99.00", paid: t.app.Clock.Now()}
	if err := t.deliver(ctx, "subscription.created", s.subscriptionBody()); err != nil {
		return err
	}
	if err := t.deliver(ctx, "order.created", s.orderBody("completed", s.paid)); err != nil {
		return err
	}
	return t.tellLicense(ctx, s, "WooCommerce posts a subscription, and only then its order.")
}

func (t *tour) buy(ctx context.Context) error {
	s := sale{order: 1042, first: "Sample", last: "Buyer", email: "buyer@example.com", item: 12, total: "79.00", paid: t.app.Clock.Now()}
	for _, topic := range []string{"order.updated", "order.created"} {
		if err := t.deliver(ctx, topic, s.orderBody("completed", s.paid)); err != nil {
			return err
		}
	}
	return t.tellLicense(ctx, s, "WooCommerce posts a paid order twice, as it often does.")
}

func (t *tour) tellLicense(ctx context.Context, s sale, what string) error {
	var list struct{ Data []license }
	if err := t.call(ctx, http.MethodGet, "/admin/v1/licenses?q="+s.email, nil, &list); err != nil {
		return err
	}
	if len(list.Data) != 1 {
		return fmt.Errorf("order %d gave %d licenses", s.order, len(list.Data))
	}
	var l license
	if err := t.call(ctx, http.MethodGet, fmt.Sprintf("/admin/v1/licenses/%d", list.Data[0].ID), nil, &l); err != nil {
		return err
	}
	t.key = l.Key
	t.tell(what, "One license, %s: %s %s, %d seats, %s until %s", l.Key, l.Product, l.Plan, l.Seats, l.Status, l.ExpiresAt.Format(time.DateOnly))
	return nil
}

func (t *tour) activate(ctx context.Context) error {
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

func (t *tour) validate(ctx context.Context) error {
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
