// Package ledger holds all the SQL on facts and purchases. It loads the State that the rules decide on, and saves their Changes.
package ledger

import (
	"cmp"
	"maps"
	"slices"
	"time"

	"gorm.io/gorm"

	"keybridge/billing/fact"
	"keybridge/billing/rules"
	"keybridge/lifecycle/alert"
	"keybridge/lifecycle/catalog"
	"keybridge/lifecycle/customer"
	"keybridge/lifecycle/license"
	"keybridge/models"
)

// Load reads all that bears on a command, in a number of queries that does not grow with the command.
// A row that it missed could lead to a second key, so a test holds it against loading everything.
func Load(db *gorm.DB, scope rules.Scope, settings rules.Settings, c *catalog.Catalog) (rules.State, error) {
	l := newLoader(db)
	l.Settings = settings
	l.relatedFacts(scope)
	scope.WorksOut = scope.WorksOut || l.reusesID(scope.News)
	if scope.WorksOut {
		l.refundedOrders(scope)
		l.purchasesOfFacts(scope)
	}
	l.people(scope)
	if scope.WorksOut {
		l.licensesOfPeople(scope, c)
	}
	l.alerts(scope)
	l.lastIDs()
	return l.State, l.err
}

// loader gathers a State. After a failure it reads nothing more, and keeps the error.
type loader struct {
	rules.State
	db                                *gorm.DB
	err                               error
	hasFact, hasCustomer, hasPurchase map[int64]bool
}

func newLoader(db *gorm.DB) *loader {
	return &loader{db: db, hasFact: map[int64]bool{}, hasCustomer: map[int64]bool{}, hasPurchase: map[int64]bool{}}
}

const keysInAQuery = 500

// rowsIn reads the rows that meet a condition with a list of keys, and makes no query for an empty list.
func rowsIn[Row any, Key ~string | ~int64](l *loader, condition string, keys []Key, more ...any) []Row {
	return columnsIn[Row](l, "*", condition, keys, more...)
}

func columnsIn[Row any, Key ~string | ~int64](l *loader, columns, condition string, keys []Key, more ...any) (all []Row) {
	for chunk := range slices.Chunk(slices.Compact(slices.Sorted(slices.Values(keys))), keysInAQuery) {
		var rows []Row
		if l.err == nil {
			l.err = l.db.Select(columns).Where(condition, append([]any{chunk}, more...)...).Find(&rows).Error
		}
		all = append(all, rows...)
	}
	return all
}

// facts lists the news and all that has been loaded, with their refs.
func (l *loader) facts(scope rules.Scope) (facts []fact.Fact, refs []fact.Ref) {
	facts, refs = slices.Clone(scope.News), slices.Clone(scope.Refs)
	for _, entry := range l.Facts {
		if entry.Fact != nil {
			facts = append(facts, entry.Fact)
		}
	}
	for _, f := range facts {
		refs = append(append(refs, f.About()), fact.References(f)...)
	}
	return facts, fact.Union(refs)
}

// purchasesOfFacts reads the purchases of the orders and subscriptions, and of the lines that these were switched from.
func (l *loader) purchasesOfFacts(scope rules.Scope) {
	facts, refs := l.facts(scope)
	var switchedFrom []string
	for _, f := range facts {
		if s, ok := f.(*fact.Subscription); ok {
			for _, line := range s.Lines {
				switchedFrom = append(switchedFrom, line.Replaces)
			}
		}
	}
	l.addPurchases(rowsIn[models.Purchase](l, "source IN ?", refs))
	var ids []int64
	for _, p := range l.Purchases {
		ids = append(ids, p.ID)
	}
	for _, row := range rowsIn[models.Payment](l, "purchase_id IN ?", ids) {
		l.Payments = append(l.Payments, paymentOf(row))
	}
	l.addPurchases(rowsIn[models.Purchase](l, "bought_in IN ?", refs))
	l.addPurchases(rowsIn[models.Purchase](l, "line IN ?", withoutEmpty(switchedFrom)))

	// An admin's command starts from purchases, and needs their records for the numbers, items and other lines.
	var sources []string
	named := append(rowsIn[models.Purchase](l, "id IN ?", scope.Purchases), rowsIn[models.Purchase](l, "license_id IN ?", scope.Licenses)...)
	for _, row := range named {
		sources = append(sources, row.Source)
	}
	l.addPurchases(rowsIn[models.Purchase](l, "source IN ?", sources))
	l.addFacts(rowsIn[models.Fact](l, "ref IN ?", sources))
}

func (l *loader) addPurchases(rows []models.Purchase) {
	for _, row := range rows {
		if firstTime(l.hasPurchase, row.ID) {
			l.Purchases = append(l.Purchases, purchaseOf(row))
		}
	}
}

// people reads the buyers, and every customer who shares an address with one.
func (l *loader) people(scope rules.Scope) {
	facts, _ := l.facts(scope)
	buyers := slices.Clone(scope.Buyers)
	for _, f := range facts {
		buyers = append(buyers, fact.BuyerOf(f))
	}
	var accounts, addresses []string
	for _, buyer := range buyers {
		accounts, addresses = append(accounts, buyer.Account), append(addresses, buyer.Email)
	}
	l.addCustomers(rowsIn[models.Customer](l, "account IN ?", withoutEmpty(accounts)))
	l.addCustomers(rowsIn[models.Customer](l, "id IN ?", scope.Customers))
	l.missingCustomers()
	for _, c := range l.Customers {
		addresses = append(addresses, c.Email)
	}
	l.addCustomers(rowsIn[models.Customer](l, "email IN ?", customer.Spellings(addresses...)))
}

// missingCustomers reads the buyers of the purchases and the owners of the licenses.
func (l *loader) missingCustomers() {
	var ids []int64
	for _, p := range l.Purchases {
		ids = append(ids, p.BuyerID)
	}
	for _, one := range l.Licenses {
		ids = append(ids, one.OwnerID)
	}
	l.addCustomers(rowsIn[models.Customer](l, "id IN ?", slices.DeleteFunc(ids, func(id int64) bool { return l.hasCustomer[id] })))
}

func (l *loader) addCustomers(rows []models.Customer) {
	for _, row := range rows {
		if firstTime(l.hasCustomer, row.ID) {
			l.Customers = append(l.Customers, customer.Customer(row))
		}
	}
}

// licensesOfPeople reads the licenses that the people own, that the purchases went to, that a fact names, or whose import names
// one of the facts. With them come all their purchases, and the people's add-ons that wait for a license.
func (l *loader) licensesOfPeople(scope rules.Scope, c *catalog.Catalog) {
	facts, refs := l.facts(scope)
	people, wanted := slices.Collect(maps.Keys(l.hasCustomer)), slices.Clone(scope.Licenses)
	l.addPurchases(rowsIn[models.Purchase](l, "buyer_id IN ? AND license_id IS NULL", people))
	var references []string
	for _, f := range facts {
		references = append(references, fact.LicensesNamedBy(f)...)
	}
	for _, row := range columnsIn[models.License](l, "id", "reference IN ?", withoutEmpty(references)) {
		wanted = append(wanted, row.ID)
	}
	for _, tie := range rowsIn[models.Tie](l, "ref IN ?", refs) {
		wanted = append(wanted, tie.LicenseID)
	}
	for _, p := range l.Purchases {
		wanted = append(wanted, p.LicenseID)
	}
	entitlements := map[int64]models.Entitlement{}
	for _, row := range l.ownedBy(people, scope, facts, c) {
		entitlements[row.ID] = row
	}
	for _, row := range rowsIn[models.Entitlement](l, "id IN ?", slices.DeleteFunc(wanted, func(id int64) bool { return id == entitlements[id].ID })) {
		entitlements[row.ID] = row
	}

	ids := slices.Collect(maps.Keys(entitlements))
	holds := groupBy(rowsIn[models.Hold](l, "license_id IN ?", ids), func(h models.Hold) int64 { return h.LicenseID })
	imports, erased := l.imports(ids)
	gifts, dealKeys := l.gifts(ids), l.dealKeys(ids)
	sites := groupBy(columnsIn[models.Activation](l, "DISTINCT license_id, deactivated_at", "license_id IN ? AND newest = ? AND released_by IN ?",
		ids, true, []license.Releaser{"", license.ByExpiry}), func(a models.Activation) int64 { return a.LicenseID })
	for _, row := range rowsIn[models.License](l, "id IN ?", ids) {
		one := licenseOf(row, entitlements[row.ID], holds[row.ID], sites[row.ID], c)
		one.Import, one.OwnerErased, one.Gifts = imports[row.ID], erased[row.ID], gifts[row.ID]
		if key, ofDeal := dealKeys[row.ID]; ofDeal {
			one.Unclaimed, one.TermWaits = !key.Claimed, key.WaitingTerm != ""
		}
		l.Licenses = append(l.Licenses, one)
	}
	l.addPurchases(rowsIn[models.Purchase](l, "license_id IN ?", ids))
	l.missingCustomers()
}

// ownedBy leaves out the licenses that the rules would not look at, if they can say which those are.
func (l *loader) ownedBy(people []int64, scope rules.Scope, facts []fact.Fact, c *catalog.Catalog) []models.Entitlement {
	reach, isPlain := rules.ReachOf(scope, facts, l.Purchases, c)
	if !isPlain || len(reach.Products)+len(reach.SmallerPlans) > keysInAQuery {
		return rowsIn[models.Entitlement](l, "customer_id IN ?", people)
	}
	return rowsIn[models.Entitlement](l, `customer_id IN ? AND EXISTS (SELECT 1 FROM kb_licenses l WHERE l.id = kb_entitlements.id AND (
		l.never_paid = ? OR l.plan_id IN ? OR l.product_id IN ? AND (l.expires_at <= ? OR l.bought_until <= ?)
		OR EXISTS (SELECT 1 FROM kb_imports i WHERE i.license_id = l.id)))`,
		people, true, reach.SmallerPlans, reach.Products, reach.DueBy, reach.DueBy)
}

func (l *loader) gifts(licenseIDs []int64) map[int64][]rules.Gift {
	rows, gifts := rowsIn[models.Gift](l, "license_id IN ?", licenseIDs), map[int64][]rules.Gift{}
	slices.SortFunc(rows, func(a, b models.Gift) int { return cmp.Compare(a.ID, b.ID) })
	for _, row := range rows {
		gifts[row.LicenseID] = append(gifts[row.LicenseID], rules.Gift{At: row.GivenAt, Days: row.Days})
	}
	return gifts
}

func (l *loader) dealKeys(licenseIDs []int64) map[int64]models.DealKey {
	keys := map[int64]models.DealKey{}
	for _, row := range rowsIn[models.DealKey](l, "license_id IN ?", licenseIDs) {
		keys[row.LicenseID] = row
	}
	return keys
}

// imports reads what licenses came in with, and the orders that they name. It also tells whose owner was erased.
func (l *loader) imports(licenseIDs []int64) (imports map[int64]*rules.Import, erased map[int64]bool) {
	imports, erased = map[int64]*rules.Import{}, map[int64]bool{}
	for _, row := range rowsIn[models.Import](l, "license_id IN ?", licenseIDs) {
		imports[row.LicenseID] = &rules.Import{At: row.ImportedAt, PlanID: row.PlanID, ExpiresAt: row.ExpiresAt, Seats: row.Seats, Ownerless: row.Ownerless}
	}
	ids := slices.Collect(maps.Keys(imports))
	var named []fact.Ref
	for _, tie := range rowsIn[models.Tie](l, "license_id IN ?", ids) {
		imported := imports[tie.LicenseID]
		imported.Names, named = fact.Union(imported.Names, []fact.Ref{fact.Ref(tie.Ref)}), append(named, fact.Ref(tie.Ref))
	}
	l.addFacts(rowsIn[models.Fact](l, "ref IN ?", named))
	for _, event := range rowsIn[models.Event](l, "license_id IN ? AND type = ?", ids, license.EventErased) {
		erased[event.LicenseID] = true
	}
	return imports, erased
}

func (l *loader) alerts(scope rules.Scope) {
	l.Alerts = map[alert.Key]*time.Time{}
	var kinds []string
	if l.err == nil {
		// Most shops have few kinds of alert or none, and the index starts with the kind.
		l.err = l.db.Model(&models.Alert{}).Distinct().Where("kind IN ?", rules.AlertKinds()).Pluck("kind", &kinds).Error
	}
	if len(kinds) == 0 {
		return
	}
	for _, row := range rowsIn[models.Alert](l, "subject IN ? AND kind IN ?", l.AlertSubjects(scope.News), kinds) {
		l.Alerts[alert.Key{Kind: row.Kind, Subject: row.Subject}] = row.DismissedAt
	}
}

// lastIDs is safe to count on from, because all who add such rows hold the lock for billing writes.
func (l *loader) lastIDs() {
	if l.err == nil {
		l.err = l.db.Raw(`SELECT (SELECT COALESCE(MAX(id), 0) FROM kb_facts), (SELECT COALESCE(MAX(id), 0) FROM kb_customers),
			(SELECT COALESCE(MAX(id), 0) FROM kb_entitlements), (SELECT COALESCE(MAX(id), 0) FROM kb_purchases)`).
			Row().Scan(&l.LastIDs.Fact, &l.LastIDs.Customer, &l.LastIDs.License, &l.LastIDs.Purchase)
	}
}

func firstTime[Key comparable](seen map[Key]bool, key Key) bool {
	first := !seen[key]
	seen[key] = true
	return first
}

func withoutEmpty(keys []string) []string {
	return slices.DeleteFunc(keys, func(key string) bool { return key == "" })
}

func groupBy[Row any](rows []Row, key func(Row) int64) map[int64][]Row {
	groups := map[int64][]Row{}
	for _, row := range rows {
		groups[key(row)] = append(groups[key(row)], row)
	}
	return groups
}
