package woocommerce_test

import (
	"encoding/json"
	"fmt"
	"maps"
	"slices"
	"testing"
	"time"

	"keybridge/billing"
	"keybridge/billing/fact"
	"keybridge/billing/woocommerce"
	"keybridge/config"
	"keybridge/test/testkit"
)

type raw = json.RawMessage

// oddOrders are fields that replace those of a paid order of one license.
func oddOrders() map[string]object {
	good := `{"id":100,"product_id":13,"quantity":1}`
	lineWith := func(fields string) object {
		return object{"line_items": raw(`[{"id":100,"product_id":13,` + fields + `}]`)}
	}
	return map[string]object{
		"lines as an object":                {"line_items": raw(`{"7":` + good + `}`)},
		"what is no line among the lines":   {"line_items": raw(`[null,false,"",[],{},3,` + good + `]`)},
		"a line without its id":             {"line_items": raw(`[{"id":"new","product_id":"13"}]`)},
		"a line's meta as an object":        lineWith(`"meta_data":{"2":{"id":5,"key":"pa_sites","value":"3"}}`),
		"a line's meta as false":            lineWith(`"meta_data":false`),
		"a line's variation as a word":      lineWith(`"variation_id":"none"`),
		"a line's name and price as lists":  lineWith(`"name":[],"subtotal":{},"quantity":null,"bundled_by":[]`),
		"meta as an object":                 {"meta_data": raw(`{"1":{"key":"a","value":1},"3":null}`)},
		"meta as an empty string":           {"meta_data": ""},
		"meta of other shapes":              {"meta_data": raw(`[7,[],{"key":[]},{"key":"_subscription_renewal","value":{}},{"key":"_subscription_switch_data","value":"x"}]`)},
		"refunds as an empty object":        {"refunds": object{}},
		"refunds as false":                  {"refunds": false},
		"a refund that is null":             {"refunds": raw(`[null]`)},
		"billing as an empty list":          {"billing": []any{}},
		"billing as false":                  {"billing": false},
		"a payment date in words":           {"date_paid_gmt": "yesterday"},
		"a payment date of zeros":           {"date_paid_gmt": "-0001-11-30T00:00:00"},
		"a payment date as a timestamp":     {"date_paid_gmt": day(0).Unix()},
		"a payment date as PHP's object":    {"date_paid_gmt": object{"date": "2026-07-01 12:00:00.000000", "timezone_type": 3, "timezone": "UTC"}},
		"a modification date in words":      {"date_modified_gmt": "just now"},
		"a creation date of false":          {"date_created_gmt": false},
		"ids that are none":                 {"customer_id": "guest", "parent_id": -1},
		"its id as a string":                {"id": "10"},
		"its number and total as numbers":   {"number": 10, "total": 49.5},
		"another plugin's subscriptions":    {"subscriptions": raw(`[{"plan":"gold"}]`)},
		"a language and a source of no use": {"lang": false, "created_via": []any{}},
	}
}

func TestOneOddFieldCostsNoKey(t *testing.T) {
	all := map[string]func(world){}
	for name, fields := range oddOrders() {
		all[name] = func(w world) {
			o := order(10, day(0), forms)
			o.Fields = fields
			w.sell(o)
			w.Expect(oneYear)
			w.syncAll()
			w.Expect(oneYear)
			w.equal("alerts", slices.DeleteFunc(w.AlertKinds(), func(kind string) bool { return kind == "no_address" }), "[]")
		}
	}
	apiStories(t, all)
}

func TestWhatCannotBeReadIsTold(t *testing.T) {
	withLines := func(o testkit.WooOrder, lines string) testkit.WooOrder {
		o.Fields = object{"line_items": raw(lines)}
		return o
	}
	paid := order(10, day(0), forms)
	all := map[string]func(world){
		"a line whose product is garbled leaves the others their keys": func(w world) {
			w.Send(withLines(paid, `[{"id":99,"product_id":"?"},{"id":100,"product_id":13}]`))
			w.Expect(oneYear)
			w.ExpectAlerts("unmapped_item")
		},
		"and keeps its own, if it has one": func(w world) {
			w.Send(paid, withLines(paid.Then("completed", day(1)), `[{"id":100,"product_id":"?"}]`))
			w.Expect(oneYear)
			w.ExpectAlerts()
		},
		"a refund counts although its lines are garbled": func(w world) {
			w.Send(paid, withLines(paid.Then("refunded", day(1)), `"hidden"`))
			w.Expect("standard cancelled")
		},
		"a subscription's garbled date raises an alert": func(w world) {
			s := order(10, day(0), backup).Subscribe()
			s.Fields = object{"next_payment_date_gmt": "soon"}
			w.Send(s)
			w.ExpectAlerts("subscription_without_dates")
		},
	}
	for _, lines := range []string{`null`, `false`, `"hidden"`, `[null]`, `{"count":1}`} {
		all["a paid order whose lines are "+lines] = func(w world) {
			w.Send(paid, withLines(paid.Then("completed", day(1)), lines))
			w.Expect(oneYear)
			w.ExpectAlerts("unreadable_delivery")
		}
	}
	apiStories(t, all)
}

func TestOddShapesInOtherRecords(t *testing.T) {
	apiStories(t, map[string]func(world){
		"a subscription's booleans as words and numbers": func(w world) {
			s := order(10, day(0), backup).Subscribe()
			s.Fields = object{"needs_payment": 0, "requires_manual_renewal": "true", "trial_end_date_gmt": "n/a", "resubscribed_from": false}
			w.sell(s)
			w.Expect("yearly active 2027-07-01 2 seats")
		},
		"refunds, and their lines, as objects": func(w world) {
			o := threeOf(forms)
			w.sell(o)
			o.Fields = object{"refunds": object{"1": object{"id": "900", "total": -10}}}
			w.when("GET orders/10/refunds", answers(200, `{"1":{"id":900,"line_items":{"4":{"quantity":"-1","meta_data":{"2":{"key":"_refunded_item_id","value":1}}}}}}`))
			w.sell(o.Then("completed", day(1)))
			w.Expect("standard active 2027-07-01 6 seats")
		},
		"a product's attributes and variations as objects": func(w world) {
			w.shop.Save("products", object{"id": 90, "slug": "odd", "virtual": "yes", "downloadable": 0, "variations": object{"1": "91"}, "meta_data": false, "translations": []any{}})
			w.shop.Save("products/90/variations", object{"id": 91, "attributes": object{"pa_tier": object{"option": "Gold"}}})
			w.mentions(w.draft(w.catalog()), "odd/gold 1 1y [91]")
		},
	})
}

func offlineStore() *woocommerce.Store {
	return woocommerce.New(config.Woo{PaidStatuses: []string{"completed"}})
}

// factOf gives what the record's webhook says.
func factOf[F fact.Fact](t *testing.T, record testkit.WooRecord) F {
	t.Helper()
	body, err := json.Marshal(record.Body(t))
	if err != nil {
		t.Fatal(err)
	}
	reading := offlineStore().Read(billing.Delivery{Topic: record.Topic(), Body: body})
	if len(reading.Facts) != 1 {
		t.Fatalf("no fact: %s", reading.Ignored)
	}
	return reading.Facts[0].(F)
}

func expect(t *testing.T, what string, got, want any) {
	t.Helper()
	if fmt.Sprint(got) != fmt.Sprint(want) {
		t.Errorf("%s: got %v, want %v", what, got, want)
	}
}

func TestLinesKeepTheOrderOfTheirKeys(t *testing.T) {
	o := order(10, day(0))
	o.Fields = object{"line_items": raw(`{"9":{"id":9,"product_id":13},"10":{"id":10,"product_id":15},"2":{"id":10,"product_id":16}}`)}
	var ids []string
	for _, l := range factOf[*fact.Order](t, o).Lines {
		ids = append(ids, l.ID)
	}
	expect(t, "lines", ids, "[9 10 10-2]")
}

func TestTheShopsLocalTimeStandsInForAGarbledOne(t *testing.T) {
	o := order(10, day(0), forms)
	o.Fields = object{"date_modified_gmt": nil, "date_created": "2026-07-01T08:00:00", "date_modified": "2026-07-02T09:00:00"}
	expect(t, "modified", factOf[*fact.Order](t, o).AsOf, day(1).Add(time.Hour))
}

// FuzzRead holds that whatever is read from a body can be stored, and has lines that can be told apart.
func FuzzRead(f *testing.F) {
	paid := order(10, day(0), forms)
	for _, record := range []testkit.WooRecord{paid, paid.Subscribe()} {
		for _, fields := range oddOrders() {
			body := record.Body(f)
			maps.Copy(body, fields)
			seed, err := json.Marshal(body)
			if err != nil {
				f.Fatal(err)
			}
			f.Add(record.Topic(), seed)
		}
	}
	f.Add("order.deleted", []byte(`{"id":{}}`))
	f.Add("order.updated", []byte(`{"code":7,"data":[]}`))
	f.Add("order.updated", []byte(`{"id":1,"status":"refunded","total":"1e999999999","date_paid_gmt":1782907200,"subscriptions":2,"line_items":false}`))
	f.Fuzz(func(t *testing.T, topic string, body []byte) {
		reading := offlineStore().Read(billing.Delivery{Topic: topic, Body: body})
		if (len(reading.Facts) == 0) == (reading.Ignored == "") {
			t.Fatalf("facts %v, and the reason %q", reading.Facts, reading.Ignored)
		}
		for _, read := range reading.Facts {
			if _, err := fact.Encode(read); err != nil || read.About() == "" {
				t.Fatalf("%v cannot be stored: %v", read, err)
			}
			if o, isOrder := read.(*fact.Order); isOrder {
				seen := map[string]bool{}
				for _, l := range o.Lines {
					if seen[l.ID] || l.Quantity < 1 || len(l.Items) == 0 || l.Within == l.ID {
						t.Fatalf("lines %v", o.Lines)
					}
					seen[l.ID] = true
				}
			}
		}
	})
}
