package rules

import (
	"maps"
	"slices"
	"time"

	"keybridge/billing/fact"
	"keybridge/lifecycle/alert"
	"keybridge/lifecycle/catalog"
	"keybridge/lifecycle/customer"
	"keybridge/lifecycle/license"
)

// draft is a working copy of a State. The rules read it and change it, and so each sees what those before it decided.
// It holds no rule itself.
type draft struct {
	Settings
	catalog *catalog.Catalog
	now     time.Time

	facts     *fact.Set
	customers table[customer.Customer]
	licenses  table[License]
	purchases table[Purchase]
	payments  map[paymentKey]Payment
	alerts    map[alert.Key]*time.Time

	changes Changes // without the rows of facts and the tables, which know what has changed in them
}

// The keys by which rows are found.
type (
	withAccount   string
	withAddress   string
	withReference string
	asGuest       string
	ownedBy       int64
	unpaidOf      int64
	importedBy    int64
	importedFor   fact.Ref
	onLicense     int64
	fromSource    fact.Ref
	fromCheckout  fact.Ref
	fromLine      string
	roundOf       struct {
		source fact.Ref
		line   string
	}
)

func newDraft(s State, c *catalog.Catalog, now time.Time) *draft {
	d := &draft{
		Settings: s.Settings, catalog: c, now: now, changes: Changes{At: now},
		facts: fact.NewSet(s.Facts, s.LastIDs.Fact, now), payments: map[paymentKey]Payment{}, alerts: map[alert.Key]*time.Time{},
		customers: newTable(s.Customers, s.LastIDs.Customer, customerKeys),
		licenses:  newTable(s.Licenses, s.LastIDs.License, licenseKeys),
		purchases: newTable(s.Purchases, s.LastIDs.Purchase, purchaseKeys),
	}
	for _, payment := range s.Payments {
		d.payments[payment.key()] = payment
	}
	maps.Copy(d.alerts, s.Alerts)
	return d
}

func customerKeys(c *customer.Customer) (id int64, keys []any) {
	if c.Account != nil {
		keys = append(keys, withAccount(*c.Account))
	}
	if c.GuestEmail != nil {
		keys = append(keys, asGuest(customer.AddressKey(*c.GuestEmail)))
	}
	if c.Email != "" {
		keys = append(keys, withAddress(customer.AddressKey(c.Email)))
	}
	return c.ID, keys
}

func licenseKeys(l *License) (id int64, keys []any) {
	if !l.Paid {
		keys = append(keys, unpaidOf(l.OwnerID))
	}
	if l.Import != nil {
		keys = append(keys, importedBy(l.OwnerID))
		for _, ref := range l.Import.Names {
			keys = append(keys, importedFor(ref))
		}
	}
	return l.ID, append(keys, ownedBy(l.OwnerID), withReference(l.Reference))
}

func purchaseKeys(p *Purchase) (id int64, keys []any) {
	if p.BoughtIn != "" {
		keys = append(keys, fromCheckout(p.BoughtIn))
	}
	return p.ID, append(keys, onLicense(p.LicenseID), fromSource(p.Source), fromLine(p.Line), roundOf{p.Source, p.Line})
}

func (d *draft) finish() Changes {
	changes := d.changes
	changes.Facts, changes.Customers, changes.Purchases = d.facts.Changed(), d.customers.changed(), d.purchases.changed()
	changes.Payments = replaced(nil, changes.Payments, Payment.key)
	return changes
}

// purchasesWith gives copies of the purchases that have any of the keys, oldest first.
func (d *draft) purchasesWith(keys ...any) (purchases []Purchase) {
	for _, p := range d.purchases.find(keys...) {
		purchases = append(purchases, *p)
	}
	return purchases
}

// purchasesOf gives the latest round of each purchase of an order or subscription.
func (d *draft) purchasesOf(source fact.Ref) []Purchase {
	return keep(d.purchasesWith(fromSource(source)), d.isLatestRound)
}

func (d *draft) isLatestRound(p Purchase) bool {
	return !slices.ContainsFunc(d.purchases.find(roundOf{p.Source, p.Line}), func(other *Purchase) bool { return other.Round > p.Round })
}

// purchasesOn gives those of purchasesOf that are on a license.
func (d *draft) purchasesOn(licenseID int64, source fact.Ref) (purchases []Purchase) {
	for _, p := range d.purchases.find(onLicense(licenseID)) {
		if p.Source == source && d.isLatestRound(*p) {
			purchases = append(purchases, *p)
		}
	}
	return purchases
}

// customerOf gives nil for someone new. Each account is a customer of its own,
// guests are one for each address, and a buyer with neither is always new.
func (d *draft) customerOf(buyer customer.Buyer) *customer.Customer {
	var key any = withAccount(buyer.Account)
	if buyer.Account == "" {
		key = asGuest(customer.AddressKey(buyer.Email))
	}
	if found := d.customers.find(key); len(found) > 0 {
		// An old database may have a guest for each spelling of an address, and each keeps their orders.
		return found[max(0, slices.IndexFunc(found, func(c *customer.Customer) bool { return c.Email == buyer.Email }))]
	}
	return nil
}

// licensesOf lists a product's licenses that are not cancelled, and belong to the customer or
// to anyone with the customer's address or the one typed at the checkout. The oldest comes first.
func (d *draft) licensesOf(customerID int64, typedAddress string, product *catalog.Product) []*License {
	return liveOf(product, d.licenses.find(keysOf[ownedBy](d.ownersFor(customerID, typedAddress))...))
}

func (d *draft) ownersFor(customerID int64, typedAddress string) []int64 {
	owners := []int64{customerID}
	for _, c := range d.customers.find(withAddress(customer.AddressKey(d.customers.get(customerID).Email)), withAddress(customer.AddressKey(typedAddress))) {
		if c.ID != customerID {
			owners = append(owners, c.ID)
		}
	}
	return owners
}

func keysOf[Key ~int64](ids []int64) (keys []any) {
	for _, id := range ids {
		keys = append(keys, Key(id))
	}
	return keys
}

// liveOf picks a product's licenses that are not cancelled.
func liveOf(product *catalog.Product, licenses []*License) []*License {
	return slices.DeleteFunc(licenses, func(l *License) bool { return l.Plan.Product != product || l.cancelled() })
}

// importsNaming lists the imported licenses that name a record, its first order or any of its payments.
func (d *draft) importsNaming(record, checkout fact.Ref, payments []*fact.Order) []*License {
	keys := []any{importedFor(record), importedFor(checkout)}
	for _, o := range payments {
		keys = append(keys, importedFor(o.Ref))
	}
	return d.licenses.find(keys...)
}

// Name calls an order or subscription by the number that its store shows, which may not be its id.
func (d *draft) Name(ref fact.Ref) string {
	var number string
	switch f := d.facts.Entry(ref).Fact.(type) {
	case *fact.Order:
		number = f.Number
	case *fact.Subscription:
		number = f.Number
	}
	if number == "" {
		return d.Settings.Name(ref)
	}
	return fact.NewRef(ref.Store(), ref.Kind(), number).Name(d.Stores[ref.Store()].Title)
}

func (d *draft) isCancelled(licenseID int64) bool {
	return licenseID != 0 && d.licenses.get(licenseID).cancelled()
}

func (d *draft) productOf(p Purchase) *catalog.Product {
	return d.catalog.Plan(p.PlanID).Product
}

// planOf gives nil for a line that is ignored or not mapped.
func (d *draft) planOf(source fact.Ref, line fact.Line) *catalog.Plan {
	plan, _ := d.catalog.Sells(source.Store(), line.Items...)
	return plan
}

func (d *draft) updateCustomer(before customer.Customer, buyer customer.Buyer) *customer.Customer {
	after := before.With(buyer)
	if before.Email == "" && after.Email != "" {
		d.resolve(AlertNoAddress, subjectOf(after.ID))
	}
	d.customers.put(after)
	return &after
}

func (d *draft) changeLicense(change license.Change) {
	var before License
	if change.Action != license.Issue {
		before = *d.licenses.get(change.ID)
	}
	d.licenses.put(before.with(change, d.now))
	d.changes.Licenses = append(d.changes.Licenses, change)
}

// listPayments notes the orders behind a purchase.
func (d *draft) listPayments(purchaseID int64, orders []*fact.Order) {
	for _, o := range orders {
		payment := Payment{PurchaseID: purchaseID, Ref: o.Ref, Number: o.Number, Total: o.Total, Status: o.Status(), PaidAt: o.PaymentTime()}
		if d.payments[payment.key()] != payment {
			d.payments[payment.key()], d.changes.Payments = payment, append(d.changes.Payments, payment)
		}
	}
}

// raise opens an alert, unless it has been raised before.
func (d *draft) raise(a alert.Alert) {
	if dismissedAt, raised := d.alerts[a.Key()]; !raised || a.Returns(dismissedAt, d.now) {
		d.alerts[a.Key()], d.changes.Alerts = nil, append(d.changes.Alerts, a)
	}
}

// resolve withdraws an alert whose cause has gone.
func (d *draft) resolve(kind, subject string) {
	key := alert.Key{Kind: kind, Subject: subject}
	if _, raised := d.alerts[key]; raised {
		delete(d.alerts, key)
		d.changes.Alerts = keep(d.changes.Alerts, func(a alert.Alert) bool { return a.Key() != key })
		d.changes.Resolved = append(d.changes.Resolved, key)
	}
}
