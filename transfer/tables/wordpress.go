package tables

import (
	"cmp"
	"context"
	"maps"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	"keybridge/config"
	"keybridge/lifecycle/customer"
	"keybridge/lifecycle/license"
	"keybridge/models"
)

const associatedKeys = "wc_am_associated_api_key"

var siteNumber = regexp.MustCompile(`\d+_$`)

// details are what WordPress knows of users or orders, by their ids and under the names of its meta keys.
type details map[int64]map[string]string

// orderStore is one of the two ways in which WooCommerce stores orders and subscriptions.
type orderStore int

const (
	ownTables orderStore = iota
	posts
)

// findWordPress notes which tables can be read. The keys work without any of them.
func (s *Shop) findWordPress(ctx context.Context) error {
	// The sites of a network, whose prefixes are like wp_2_, share its users.
	if s.usersPrefix = s.Tables.Prefix; s.try(ctx, "users") != nil {
		s.usersPrefix = siteNumber.ReplaceAllString(s.Tables.Prefix, "")
	}
	names := []string{"users", "usermeta", "options", "posts", "postmeta", "wc_orders", "wc_orders_meta", "wc_order_addresses"}
	for _, name := range names {
		err := s.try(ctx, name)
		if err != nil && !isMissing(err) && !isDenied(err) {
			return err
		}
		s.readable[name] = err == nil
	}
	if s.Plugin == config.APIManager {
		err := s.need(ctx, associatedKeys)
		if s.readable[associatedKeys] = err == nil; err != nil && !isMissing(err) {
			return err
		}
	}
	s.readable["orders"] = s.readable["wc_orders"] || s.readable["postmeta"]
	for name, table := range map[string]string{"users": "users", "usermeta": "usermeta", "orders": "wc_orders"} {
		if !s.readable[name] {
			s.Unread = append(s.Unread, s.Tables.Prefix+table)
		}
	}
	slices.Sort(s.Unread)
	usesOwnTables, err := s.option(ctx, "woocommerce_custom_orders_table_enabled")
	if usesOwnTables == "no" {
		s.ordersFirst = posts
	}
	return err
}

// addOwners takes a key's user, or else the buyer of its order. A user whom WordPress no longer has is none.
func (s *Shop) addOwners(ctx context.Context, keys []Key) error {
	users, err := s.users(ctx, idsOf(keys, func(key Key) int64 { return key.UserID }))
	if err != nil {
		return err
	}
	hasAccount := func(key Key) bool {
		return key.UserID != 0 && (users[key.UserID]["email"] != "" || !s.readable["users"])
	}
	orders, err := s.orders(ctx, idsOf(slices.DeleteFunc(slices.Clone(keys), hasAccount), func(key Key) int64 { return key.OrderID }))
	for i, key := range keys {
		user := users[key.UserID]
		if keys[i].Owner = guestOf(orders[key.OrderID]); hasAccount(key) {
			keys[i].Owner = accountOf(key.UserID, user)
		}
		keys[i].Suspended = key.Suspended || key.MasterKey != "" && user["wc_am_master_api_key_status"] == "disabled"
	}
	return err
}

// SpareMasterKeys lists the master keys of API Manager's users who have no line, as after their last one has run out and been deleted.
func (s *Shop) SpareMasterKeys(ctx context.Context) (keys []models.OtherKey, err error) {
	if s.Plugin != config.APIManager || !s.readable["usermeta"] {
		return nil, nil
	}
	rows, err := s.spareMasterKeyRows(ctx)
	for _, row := range rows {
		keys = append(keys, models.OtherKey{KeyHash: license.HashKey(row.MasterKey), Account: accountOf(row.UserID, nil).Account})
	}
	return keys, err
}

func accountOf(id int64, user map[string]string) customer.Buyer {
	return customer.Buyer{
		Account: license.WooAccountRef + strconv.FormatInt(id, 10), Email: user["email"], FromAccount: true,
		Name: cmp.Or(nameIn(user, ""), nameIn(user, "billing_")), Organization: user["billing_company"],
	}
}

func guestOf(order map[string]string) customer.Buyer {
	const anonymized = "deleted@site.invalid" // what WooCommerce leaves of an erased buyer
	if email := order["_billing_email"]; email != "" && email != anonymized {
		return customer.Buyer{Email: email, Name: nameIn(order, "_billing_"), Organization: order["_billing_company"]}
	}
	return customer.Buyer{}
}

func nameIn(fields map[string]string, prefix string) string {
	return strings.TrimSpace(fields[prefix+"first_name"] + " " + fields[prefix+"last_name"])
}

func (s *Shop) addSubscriptions(ctx context.Context, keys []Key) error {
	subscriptions, err := s.orders(ctx, idsOf(keys, func(key Key) int64 { return key.SubscriptionID }))
	for i, key := range keys {
		subscription := subscriptions[key.SubscriptionID]
		keys[i].PaidUntil, keys[i].Running = paidUntil(subscription), subscription["status"] == "wc-active"
	}
	return err
}

// paidUntil gives when a subscription's keys stop working unless it is renewed, or nil if it does not tell.
func paidUntil(subscription map[string]string) *time.Time {
	next, end := expiryOf(subscription["_schedule_next_payment"]), expiryOf(subscription["_schedule_end"])
	switch subscription["status"] {
	case "wc-active", "wc-on-hold":
		return cmp.Or(next, end)
	case "wc-pending-cancel":
		return cmp.Or(end, next)
	case "wc-cancelled", "wc-expired", "wc-switched", "trash":
		return cmp.Or(end, expiryOf(subscription["modified"]))
	}
	return nil
}

// orders asks the store that the shop uses first, because the other may hold stale copies.
func (s *Shop) orders(ctx context.Context, ids []int64) (details, error) {
	stores := []func(context.Context, []int64) (details, error){s.ordersInOwnTables, s.ordersInPosts}
	if s.ordersFirst == posts {
		slices.Reverse(stores)
	}
	found, err := stores[0](ctx, ids)
	if err != nil {
		return nil, err
	}
	rest, err := stores[1](ctx, slices.DeleteFunc(slices.Clone(ids), func(id int64) bool { return found[id] != nil }))
	maps.Copy(found, rest)
	return found, err
}

func idsOf(keys []Key, id func(Key) int64) (ids []int64) {
	for _, key := range keys {
		if id(key) != 0 {
			ids = append(ids, id(key))
		}
	}
	slices.Sort(ids)
	return slices.Compact(ids)
}
