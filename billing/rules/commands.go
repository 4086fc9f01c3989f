package rules

import (
	"cmp"

	"keybridge/billing/fact"
	"keybridge/lifecycle/customer"
	"keybridge/lifecycle/license"
)

// Scope is what a command is about. The State has to hold all that is related to it.
type Scope struct {
	News      []fact.Fact
	Refs      []fact.Ref
	Buyers    []customer.Buyer
	Customers []int64
	Licenses  []int64
	Purchases []int64
	WorksOut  bool // false if the command only stores facts, and so needs no license
}

// Batch is several commands. Each is decided on the state that those before it leave.
type Batch []Command

// Scope is that of all the commands.
func (b Batch) Scope() (all Scope) {
	for _, cmd := range b {
		one := cmd.Scope()
		all.News, all.Refs, all.Buyers = append(all.News, one.News...), append(all.Refs, one.Refs...), append(all.Buyers, one.Buyers...)
		all.Licenses, all.Purchases = append(all.Licenses, one.Licenses...), append(all.Purchases, one.Purchases...)
		all.Customers = append(all.Customers, one.Customers...)
		all.WorksOut = all.WorksOut || one.WorksOut
	}
	return all
}

func (b Batch) decide(d *draft) {
	for _, cmd := range b {
		cmd.decide(d)
	}
}

// Backlog works out an order or subscription that a sync has stored.
type Backlog fact.Ref

// Scope is that record.
func (b Backlog) Scope() Scope {
	return Scope{Refs: []fact.Ref{fact.Ref(b)}, WorksOut: true}
}

func (b Backlog) decide(d *draft) {
	ref := fact.Ref(b)
	d.facts.Update(ref, func(e *fact.Entry) { e.BacklogAt = nil })
	decision{draft: d, cause: d.Name(ref) + ", by sync", asking: true}.workOut(ref)
}

// Review works out again a fact that has been waiting: for a plan, or for another fact whose time is up.
type Review fact.Ref

// Scope is that fact.
func (r Review) Scope() Scope {
	return Scope{Refs: []fact.Ref{fact.Ref(r)}, WorksOut: true}
}

func (r Review) decide(d *draft) {
	ref := fact.Ref(r)
	d.facts.Update(ref, func(e *fact.Entry) { e.Unmapped = nil })
	decision{draft: d, cause: d.Name(ref) + ", worked out again"}.workOut(ref)
}

// PlaceAddon gives a waiting add-on the license that an admin picked.
type PlaceAddon struct {
	PurchaseID, LicenseID int64
	Cause                 string
}

// Scope is the add-on and the license.
func (c PlaceAddon) Scope() Scope {
	return Scope{Purchases: []int64{c.PurchaseID}, Licenses: []int64{c.LicenseID}, WorksOut: true}
}

func (c PlaceAddon) decide(draft *draft) {
	d, addon, l := decision{draft: draft, cause: c.Cause}, draft.purchases.get(c.PurchaseID), draft.licenses.get(c.LicenseID)
	if product := d.productOf(*addon); l == nil || l.Plan.Product != product || l.cancelled() {
		d.changes.Refusal = license.Refuse(license.CodeInvalidRequest, "license_id must be a license of %s that is not cancelled.", product.Slug)
		return
	}
	d.resolve(AlertUnplacedAddon, subjectOf(addon.ID))
	d.savePurchase(addon.placed(d.choose(l, addon.BuyerID), PlacedByAdmin), occasion{newPayment: true, note: PlacedByAdmin.Text()})
}

// Overrule follows an admin's edit of a license. What the admin set stands in for
// what its purchases have paid for so far, so only later payments add to it.
type Overrule struct {
	LicenseID    int64
	Expiry, Plan bool
	Limit        bool // an import has read the limit anew, and so with the refunds so far
}

// Scope is the license.
func (c Overrule) Scope() Scope {
	return Scope{Licenses: []int64{c.LicenseID}, WorksOut: true}
}

func (c Overrule) decide(d *draft) {
	for _, p := range d.purchasesWith(onLicense(c.LicenseID)) {
		if c.Expiry {
			p.OverruledThrough = cmp.Or(p.PaidThrough, new(p.PaidAt))
		}
		if c.Limit {
			p.RefundedBeforeImport = p.RefundedUnits
		}
		p.PlanOverruled = p.PlanOverruled || c.Plan
		d.purchases.put(p)
	}
}

// FoundOwner gives the imported licenses that name an order or subscription, and have no owner, to its buyer.
type FoundOwner struct {
	Ref   fact.Ref
	Buyer customer.Buyer
}

// Scope is the record and its buyer.
func (c FoundOwner) Scope() Scope {
	return Scope{Refs: []fact.Ref{c.Ref}, Buyers: []customer.Buyer{c.Buyer}, WorksOut: true}
}

func (c FoundOwner) decide(d *draft) {
	if !d.facts.Entry(c.Ref).Erased {
		r := &record{decision: decision{draft: d, cause: d.Name(c.Ref) + ", read for its owner"}, buyer: c.Buyer}
		r.giveToBuyer(keep(d.licenses.find(importedFor(c.Ref)), r.needsOwner)...)
		if c.Buyer.Account != "" {
			r.refreshCustomer(c.Buyer) // a plugin's tables may name an account, and not its address
		}
	}
}

// AddUp moves licenses whose time for a review has come to what their purchases grant now.
type AddUp []int64

// Scope is those licenses.
func (a AddUp) Scope() Scope {
	return Scope{Licenses: a, WorksOut: true}
}

func (a AddUp) decide(d *draft) {
	for _, id := range a {
		decision{draft: d, cause: "the end of a subscription's paid time"}.addUp(id, occasion{})
	}
}

// Forget erases a person's details from facts, for good.
type Forget struct {
	Refs      []fact.Ref
	Customers []int64
}

// Scope is those facts and customers.
func (f Forget) Scope() Scope {
	return Scope{Refs: f.Refs, Customers: f.Customers}
}

func (f Forget) decide(d *draft) {
	for _, ref := range f.Refs {
		d.facts.Forget(ref)
	}
	for _, id := range f.Customers {
		d.resolve(AlertBuyerAnonymized, subjectOf(id))
	}
}
