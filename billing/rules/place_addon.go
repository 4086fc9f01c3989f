package rules

import (
	"slices"

	"keybridge/lifecycle/catalog"
	"keybridge/lifecycle/license"
)

// placeAddon gives an add-on the license of its own order, or else its buyer's only usable one. Otherwise an admin has to pick.
func (r *record) placeAddon(p Purchase) Purchase {
	product := r.productOf(p)
	twin, together, only := r.addonInSeries(p), r.boughtWith(p), r.onlyUsableLicense(p, r.buyer.Email)
	var named choice
	if p.stands() {
		named = r.named(p, p.PaidAt)
	}
	isOfProduct := func(plan *catalog.Plan) bool { return plan.Product == product && !plan.Addon }

	switch {
	case !p.stands(): // it needs none
	case named.licenseID != 0:
		p = p.placed(named, Referenced)
	case twin != nil:
		p = r.renewAddon(p, *twin)
	case len(together) == 1:
		p = p.placed(choice{licenseID: together[0].LicenseID, byAddress: together[0].ByAddress}, SameOrder)
	case len(together) == 0 && slices.ContainsFunc(r.awaited, isOfProduct):
		return p // its license comes with the order's subscription
	case len(together) == 0 && only != nil:
		p = p.placed(r.choose(only, p.BuyerID), OnlyLicense)
	case r.anonymized:
		return p
	default:
		r.alertUnplacedAddon(p)
		return p
	}
	r.resolve(AlertUnplacedAddon, subjectOf(p.ID))
	return p
}

// boughtWith lists the purchases of an add-on's product that came with it, and stand.
func (r *record) boughtWith(addon Purchase) []Purchase {
	keys := []any{fromSource(r.ref), fromCheckout(addon.BoughtIn)}
	if r.order != nil {
		for _, ref := range r.order.Subscriptions() {
			keys = append(keys, fromSource(ref))
		}
	}
	return keep(r.purchasesWith(keys...), func(p Purchase) bool {
		hasLicense := p.LicenseID != 0 && !r.isCancelled(p.LicenseID)
		return !p.isAddon() && p.stands() && hasLicense && r.productOf(p) == r.productOf(addon)
	})
}

// onlyUsableLicense gives nil unless exactly one of the buyer's licenses was usable when the add-on was paid.
func (d decision) onlyUsableLicense(addon Purchase, typedAddress string) *License {
	usable := keep(d.licensesOf(addon.BuyerID, typedAddress, d.productOf(addon)), func(l *License) bool {
		return !l.held() && d.validatesAt(l, addon.PaidAt)
	})
	if len(usable) != 1 {
		return nil
	}
	return usable[0]
}

// moveAddons gives the add-ons and prorated upgrades of a cancelled license, which are still paid for, to the license that replaces it.
func (d decision) moveAddons(from, to int64, tell license.Audience) {
	addons := keep(d.purchasesWith(onLicense(from)), func(p Purchase) bool { return !p.buysTime() && p.stands() })
	for _, addon := range addons {
		addon.LicenseID = to
		d.purchases.put(addon)
	}
	if len(addons) > 0 {
		d.addUp(to, occasion{tell: tell})
	}
}

// takeAddonsAlong has the add-ons of a purchase's order follow it from the license that it has left, unless an admin put them there.
func (d decision) takeAddonsAlong(p Purchase, from int64) {
	for _, addon := range d.purchasesWith(onLicense(from)) {
		placedByAdmin := addon.Reason == Moved || addon.Reason == PlacedByAdmin
		if addon.isAddon() && !p.isAddon() && addon.cameWith(p) && !placedByAdmin {
			d.resolve(AlertUnplacedAddon, subjectOf(addon.ID))
			d.purchases.put(addon.placed(choice{licenseID: p.LicenseID, byAddress: p.ByAddress}, SameOrder))
		}
	}
}

// placeWaitingAddons tries the buyer's waiting add-ons again, now that a purchase has given them a license.
func (d decision) placeWaitingAddons(base Purchase, tell license.Audience) {
	for _, addon := range d.purchasesWith(onLicense(0)) {
		switch {
		case !addon.stands(), !addon.isAddon():
		case d.productOf(addon) != d.productOf(base), !d.isSamePerson(addon.BuyerID, base.BuyerID):
		case addon.cameWith(base): // it is placed when its own order is worked out
		default:
			if only := d.onlyUsableLicense(addon, ""); only != nil {
				d.resolve(AlertUnplacedAddon, subjectOf(addon.ID))
				d.savePurchase(addon.placed(d.choose(only, addon.BuyerID), OnlyLicense), occasion{tell: tell, newPayment: true, note: OnlyLicense.Text()})
			}
		}
	}
}
