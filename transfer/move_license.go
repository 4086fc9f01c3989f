package transfer

import (
	"cmp"
	"slices"
	"strconv"
	"time"

	"keybridge/config"
	"keybridge/lifecycle"
	"keybridge/lifecycle/catalog"
	"keybridge/lifecycle/license"
	"keybridge/models"
	"keybridge/transfer/tables"
)

// licenseOf makes a license of a complete key that the check has passed.
func (m *mover) licenseOf(key tables.Key) lifecycle.Imported {
	now := m.licenses.Now()
	plan, _ := m.planOf(key)
	moved := &lifecycle.Moved{
		Plugin: m.shop.Plugin, Place: m.shop.Tables.String(), MasterKey: key.MasterKey, OtherKeys: key.OtherKeys, LacksTokens: m.report.LacksTokens,
		RowID: key.ID, ItemID: key.ItemID, OrderID: key.OrderID, SubscriptionID: key.SubscriptionID, UserID: key.UserID,
	}
	l := lifecycle.Imported{
		Key: key.Value, Plan: plan, Status: license.Active, Owner: key.Owner, Seats: overrideOf(plan, key.Limit),
		Ties: tiesOf(key), Moved: moved,
	}
	l.ExpiresAt, moved.TermIsGuess = expiryOfKey(key, plan, now)
	if key.Suspended {
		l.Status = license.Suspended
	}
	if key.IssuedAt.Before(now) {
		l.IssuedAt = key.IssuedAt
	}
	moved.Tokens = m.tokensOf(key, moved.TokenKind())
	for _, token := range moved.Tokens {
		if token.EndedAt == nil {
			l.Sites = append(l.Sites, lifecycle.ImportedSite{Site: token.Place.Site})
		}
	}
	moved.UnnamedSites = max(0, key.Counted-len(l.Sites))
	m.noteNames(key)
	return l
}

func tiesOf(key tables.Key) (ties []string) {
	for _, order := range slices.Concat([]int64{key.OrderID}, key.MoreOrders) {
		if ref := license.WooOrderRef + strconv.FormatInt(order, 10); order != 0 && !slices.Contains(ties, ref) {
			ties = append(ties, ref)
		}
	}
	if key.SubscriptionID != 0 {
		ties = append(ties, license.WooSubscriptionRef+strconv.FormatInt(key.SubscriptionID, 10))
	}
	return ties
}

// overdueDays is how long the key of an active subscription lasts whose renewal the shop has not come to. That leaves time to connect the shop.
const overdueDays = 30

// expiryOfKey has to guess for a subscription that the tables do not date: it gets the end of the term that it would be in, had every renewal been paid.
func expiryOfKey(key tables.Key, plan *catalog.Plan, now time.Time) (expiry *time.Time, isGuess bool) {
	switch known := cmp.Or(key.PaidUntil, key.ExpiresAt); {
	case key.Running && license.HasEnded(known, now):
		return new(now.AddDate(0, 0, overdueDays)), true
	case known != nil, key.SubscriptionID == 0:
		return known, false
	}
	term, start := plan.Term, cmp.Or(key.IssuedAt, now)
	if term == config.Lifetime || term == config.BySubscription {
		term = "1y"
	}
	terms := 1
	for !term.Add(start, terms).After(now) {
		terms++
	}
	return new(term.Add(start, terms)), true
}

// tokensOf gives each token once, and prefers a row in which it is live.
func (m *mover) tokensOf(key tables.Key, kind license.TokenKind) (tokens []lifecycle.MovedToken) {
	at := map[string]int{}
	for _, a := range key.Activations {
		token := lifecycle.MovedToken{
			Value: a.Token, MadeAt: a.MadeAt, EndedAt: a.EndedAt, Place: m.licenses.PlaceOf(m.shop.Plugin, a.Clues).OrDevice(kind, a.Token),
		}
		if i, twice := at[a.Token]; !twice && a.Token != "" {
			at[a.Token], tokens = len(tokens), append(tokens, token)
		} else if twice && a.EndedAt == nil {
			tokens[i] = token
		}
	}
	return tokens
}

// noteNames keeps what else API Manager's clients may call a key's product.
func (m *mover) noteNames(key tables.Key) {
	names := []string{key.Title, strconv.FormatInt(key.ParentID, 10)}
	for _, a := range key.Activations {
		names = append(names, a.ItemName)
	}
	// The catalog may list only the parent, and the name has to lead to what it lists.
	item := key.ItemID
	if _, listed := m.catalog.Sells(catalog.WooCommerce, strconv.FormatInt(item, 10)); !listed {
		names, item = append(names, strconv.FormatInt(item, 10)), key.ParentID
	}
	for _, name := range names {
		if name != "" && name != "0" && name != strconv.FormatInt(item, 10) {
			m.itemNames[models.ItemName{Name: name, ItemID: item}] = true
		}
	}
}

// joined makes one key of two rows, as Digital License Manager may sell a key more than once. It gives what either gives.
func joined(key, twin tables.Key) tables.Key {
	key.Activations, key.MoreOrders = append(key.Activations, twin.Activations...), append(key.MoreOrders, twin.OrderID)
	key.Counted += twin.Counted
	switch {
	case twin.Suspended:
	case key.Suspended:
		key.Suspended, key.Limit, key.ExpiresAt = false, twin.Limit, twin.ExpiresAt
	default:
		if key.Limit != nil && twin.Limit != nil {
			key.Limit = new(key.Limit.Plus(*twin.Limit))
		}
		if twin.ExpiresAt == nil || key.ExpiresAt != nil && twin.ExpiresAt.After(*key.ExpiresAt) {
			key.ExpiresAt = twin.ExpiresAt
		}
	}
	return key
}
