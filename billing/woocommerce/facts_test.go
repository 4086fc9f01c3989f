package woocommerce_test

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"keybridge/billing/fact"
	"keybridge/test/testkit"
)

func sold(meta, fields object, lines ...line) testkit.WooOrder {
	if lines == nil {
		lines = []line{{Item: forms}}
	}
	return testkit.WooOrder{ID: 10, Paid: day(0), Meta: meta, Fields: fields, Lines: lines}
}

func meta(pairs ...any) (entries []object) {
	for i := 0; i < len(pairs); i += 2 {
		entries = append(entries, object{"key": pairs[i], "value": pairs[i+1]})
	}
	return entries
}

func TestAnOrderIsRefundedWhenItsRefundsAddUp(t *testing.T) {
	for _, row := range []struct {
		status, total string
		refunds       []any
		want          fact.OrderState
	}{
		{"completed", "49.00", []any{"-49.00"}, fact.Refunded},
		{"on-hold", "0.80", []any{"-0.70", -0.1}, fact.Refunded}, // not so in floating point
		{"shipped", "49", []any{"-50.00"}, fact.Refunded},
		{"completed", "49.00", []any{"-48.999"}, fact.Paid},
		{"completed", "0.00", []any{"-0.00"}, fact.Paid},
		{"completed", "", []any{"-49.00"}, fact.Paid},
		{"completed", "49.00", []any{nil}, fact.Paid},
	} {
		var refunds []object
		for i, total := range row.refunds {
			refunds = append(refunds, object{"id": 900 + i, "total": total})
		}
		o := sold(nil, object{"status": row.status, "total": row.total, "refunds": refunds})
		expect(t, fmt.Sprint(row), factOf[*fact.Order](t, o).State, row.want)
	}
}

func TestWhatAnOrderSaysOfItself(t *testing.T) {
	for want, orders := range map[string][]testkit.WooOrder{
		"by hand false, anonymized false, translated false": {sold(object{"_anonymized": "no", "wpml_language": ""}, nil)},
		"by hand true, anonymized false, translated false":  {sold(nil, object{"created_via": "admin"})},
		"by hand false, anonymized true, translated false":  {sold(object{"_anonymized": "yes"}, nil), sold(nil, nil).By(0, "deleted@site.invalid")},
		"by hand false, anonymized false, translated true":  {sold(object{"wpml_language": "de"}, nil), sold(nil, object{"lang": "fr"})},
	} {
		for _, o := range orders {
			f := factOf[*fact.Order](t, o)
			expect(t, fmt.Sprint(o), fmt.Sprintf("by hand %v, anonymized %v, translated %v", f.ByHand, f.Anonymized, f.Translated), want)
		}
	}
}

func TestTheSeriesOfAnOrder(t *testing.T) {
	free := object{"subtotal": "0.00"}
	yith := object{"_subscription_info": object{"price_is_per": "2", "price_time_option": "weeks", "trial_per": 5, "trial_time_option": "days"}}
	for name, row := range map[string]struct {
		order testkit.WooOrder
		want  string
	}{
		"an ordinary order, in a shop with Flexible Subscriptions": {sold(nil, object{"subscriptions": []any{}}, line{Item: forms, Fields: free}), "none ()"},
		"Flexible's first order":                                   {sold(nil, object{"subscriptions": []any{12, "11"}}), "[11 12] ()"},
		"Flexible's renewal":                                       {sold(object{"_fsb_order_type": "renewal", "_subscription_renewal": "11"}, nil), "renews [11] ()"},
		"one that names only its parent":                           {sold(object{"_fsb_order_type": "renewal"}, object{"parent_id": 11}), "renews [11] ()"},
		"WP Swings' trial, beside a line that a coupon made free": {
			sold(object{"wps_subscription_id": "11"}, nil, line{Item: forms, Fields: free}, line{Item: 15, Fields: object{"subtotal": "9.00", "total": "0.00"}}), "[11] (free) ()",
		},
		"WP Swings' renewal":                 {sold(object{"wps_sfw_renewal_order": "yes", "wps_sfw_subscription": "11", "wps_sfw_parent_order_id": 9}, nil), "renews [11] of order/9 ()"},
		"one of a subscription made by hand": {sold(object{"wps_sfw_renewal_order": "yes", "wps_sfw_subscription": 11, "wps_sfw_parent_order_id": "manual"}, nil), "renews [11] ()"},
		"YITH's mixed cart":                  {sold(object{"subscriptions": []int{11}}, nil, line{Item: forms, Meta: yith}, line{Item: 15}), "[11] (recurring 14d 5d) (once)"},
		"one in which no line is marked":     {sold(object{"subscriptions": object{"1": 11}}, nil), "[11] ()"},
		"YITH's renewal":                     {sold(object{"is_a_renew": "yes", "subscriptions": []string{"11"}}, nil, line{Item: forms, Meta: yith}, line{Item: 15}), "renews [11] (recurring 14d 5d) ()"},
		"Lite's first order":                 {sold(nil, nil, line{Item: forms, Meta: object{"_wcsl_selling_plan_id": 3}}, line{Item: 15}), "[] (recurring) (once)"},
		"one that names its contract":        {sold(object{"_subscription_contract_id": "4"}, nil), "[contract-4] ()"},
		"Lite's renewal":                     {sold(object{"_wcsl_renewal_contract_id": 4}, object{"created_via": "woocommerce_subscriptions_lite_renewal"}), "renews [contract-4] ()"},
		"one that names nothing":             {sold(nil, object{"created_via": "woocommerce_subscriptions_lite_renewal"}), "renews [] ()"},
		"a part of a paid bundle is no trial": {
			sold(object{"wps_subscription_id": 11}, nil, line{ID: 1, Item: 18, Fields: object{"subtotal": "9"}}, line{Item: forms, Fields: object{"subtotal": "0", "bundled_by": 1}}), "[11] () ()",
		},
		"a renewal of WooCommerce Subscriptions, with the meta of the shop's former plugin": {
			sold(object{"_subscription_renewal": "11", "is_a_renew": "yes", "subscriptions": []int{5}}, nil, line{Item: forms, Meta: yith}), "none (recurring)",
		},
	} {
		f, got := factOf[*fact.Order](t, row.order), "none"
		if s := f.Series; s != nil {
			if got = fmt.Sprint(s.IDs); s.Renewal {
				got = "renews " + got
			}
			if s.First != "" {
				got += " of " + string(s.First)
			}
			expect(t, name+": renews", f.Renews, "")
		}
		for _, l := range f.Lines {
			marks := fmt.Sprint(map[bool]string{true: "free"}[l.Free], " ", l.Billing, " ", l.Period, " ", l.Trial)
			got += " (" + strings.Join(strings.Fields(marks), " ") + ")"
		}
		expect(t, name, strings.NewReplacer("woocommerce/series/", "", "woocommerce/", "").Replace(got), row.want)
	}
}

func TestTheBundleOfALine(t *testing.T) {
	wpc, partOfWPC := object{"_woosb_ids": "13/1"}, object{"_woosb_parent_id": "18"}
	for name, row := range map[string]struct {
		lines []line
		want  string
	}{
		"Product Bundles":                      {[]line{{Item: 18, Fields: object{"bundled_by": ""}}, {Item: 13, Fields: object{"bundled_by": "100"}}, {Item: 13}}, ",100,"},
		"by its cart key":                      {[]line{{Item: 13, Meta: object{"_bundled_by": "c0", "_bundle_cart_key": "c1"}, Fields: object{"bundled_by": 7}}, {Item: 18, Meta: object{"_bundle_cart_key": "c0"}}}, "101,"},
		"WPC, with one bundle twice":           {[]line{{Item: 18, Meta: wpc}, {Item: 13, Meta: partOfWPC}, {Item: 18, Meta: wpc}, {Item: 13, Meta: partOfWPC}}, ",100,,102"},
		"WPC, with the bundle translated":      {[]line{{Item: 2018, Meta: wpc}, {Item: 13, Meta: partOfWPC}}, ",100"},
		"a part whose bundle has been removed": {[]line{{Item: 13, Meta: partOfWPC}, {Item: 15, Fields: object{"bundled_by": 7}}}, ","},
		"lines that hold each other":           {[]line{{Item: 13, Fields: object{"bundled_by": 101}}, {Item: 15, Fields: object{"bundled_by": 100}}}, ","},
	} {
		o := sold(nil, nil, row.lines...)
		subscription := o.Subscribe()
		subscription.ID = o.ID
		for _, lines := range [][]fact.Line{factOf[*fact.Order](t, o).Lines, factOf[*fact.Subscription](t, subscription).Lines} {
			var within []string
			for _, l := range lines {
				within = append(within, l.Within)
			}
			expect(t, name, strings.Join(within, ","), row.want)
		}
	}
}

func TestWhatASubscriptionSaysOfItself(t *testing.T) {
	s := order(10, day(0), backup).By(7, "payer@example.com").Subscribe()
	s.Paid, s.Fields = day(3), object{"number": "S-11", "removed_line_items": object{"1": object{"id": 5, "product_id": 21, "variation_id": 22}}}
	f := factOf[*fact.Subscription](t, s)
	expect(t, "names", []any{f.Number, f.KeyHash == fact.HashKey("wc_order_11"), f.Items, f.Gift, f.Anonymized}, "[S-11 true [22] false false]")
	expect(t, "payment", []time.Time{*f.LatestPayment, *f.PaidAt}, []time.Time{day(0), day(3)})

	s.NeedsPayment, s.Fields = true, object{"meta_data": meta("_recipient_user", "16", "_recipient_user_email_address", "Friend@example.com")}
	f = factOf[*fact.Subscription](t, s)
	expect(t, "a payment is outstanding", f.PaidAt == nil, true)
	expect(t, "gift", []any{f.Gift, f.Buyer.Account, f.Buyer.Email, f.Buyer.Name}, "[true woocommerce/customer/16 friend@example.com ]")
}
