package ledger

import (
	"slices"

	"keybridge/billing/fact"
	"keybridge/billing/rules"
	"keybridge/lifecycle/catalog"
	"keybridge/lifecycle/license"
	"keybridge/models"
)

// unmapped starts the refs under which a fact is found once the catalog maps one of its items.
const unmapped = "planless"

func unmappedRef(store, item string) string {
	return string(fact.NewRef(unmapped, store, item))
}

func entryOf(row models.Fact, mentions []models.Mention) (fact.Entry, error) {
	entry := fact.Entry{
		ID: row.ID, Ref: fact.Ref(row.Ref), Arrival: row.Arrival, FirstSeenAt: row.FirstSeenAt,
		TrashedAt: row.TrashedAt, DeletedAt: row.DeletedAt, ReviewAt: row.ReviewAt, BacklogAt: row.BacklogAt, Erased: row.Erased,
	}
	for _, mention := range mentions {
		if start, _, item := fact.Ref(mention.Ref).Parts(); start == unmapped {
			entry.Unmapped = append(entry.Unmapped, item)
		} else if start != fact.RefundMark {
			entry.RefersTo = append(entry.RefersTo, fact.Ref(mention.Ref))
		}
	}
	slices.Sort(entry.Unmapped)
	slices.Sort(entry.RefersTo)
	var err error
	entry.Fact, err = fact.Decode(entry.Ref, row.Data)
	return entry, err
}

func rowsOfEntry(entry fact.Entry) (row models.Fact, mentions []models.Mention, err error) {
	row = models.Fact{
		ID: entry.ID, Ref: string(entry.Ref), Arrival: entry.Arrival, FirstSeenAt: entry.FirstSeenAt,
		TrashedAt: entry.TrashedAt, DeletedAt: entry.DeletedAt, ReviewAt: entry.ReviewAt, BacklogAt: entry.BacklogAt, Erased: entry.Erased,
	}
	for _, ref := range slices.Concat(entry.RefersTo, fact.RefundMarksOn(entry.Fact)) {
		mentions = append(mentions, models.Mention{Ref: string(ref), FactID: entry.ID})
	}
	for _, item := range entry.Unmapped {
		mentions = append(mentions, models.Mention{Ref: unmappedRef(entry.Ref.Store(), item), FactID: entry.ID})
	}
	row.Data, err = fact.Encode(entry.Fact)
	return row, mentions, err
}

func purchaseOf(row models.Purchase) rules.Purchase {
	p := rules.Purchase{
		ID: row.ID, Source: fact.Ref(row.Source), Line: row.Line, Round: row.Round, BoughtIn: fact.Ref(row.BoughtIn),
		BuyerID: row.BuyerID, Reason: rules.Reason(row.Reason), ByAddress: row.ByAddress, Unit: row.Unit, Series: row.Series, Gift: row.Gift,
		Reference: row.Reference, Prorated: row.Prorated,
		Item: row.Item, PlanID: row.PlanID, Quantity: row.Quantity, AddonSeats: row.AddonSeats, Term: row.Term,
		Standing: rules.Standing(row.Standing), Holds: row.Holds, PaidAt: row.PaidAt,
		PaidThrough: row.PaidThrough, FurthestThrough: row.FurthestThrough, GraceUntil: row.GraceUntil,
		Trial: row.Trial, Running: row.Running, AutoRenews: row.AutoRenews, AwaitsPayment: row.AwaitsPayment,
		OverruledThrough: row.OverruledThrough, PlanOverruled: row.PlanOverruled,
		RefundedUnits: row.RefundedUnits, RefundedBeforeImport: row.RefundedBeforeImport,
	}
	if row.LicenseID != nil {
		p.LicenseID = *row.LicenseID
	}
	return p
}

func rowOfPurchase(p rules.Purchase) models.Purchase {
	row := models.Purchase{
		ID: p.ID, Source: string(p.Source), Line: p.Line, Round: p.Round, BoughtIn: string(p.BoughtIn),
		BuyerID: p.BuyerID, Reason: string(p.Reason), ByAddress: p.ByAddress, Unit: p.Unit, Series: p.Series, Gift: p.Gift,
		Reference: p.Reference, Prorated: p.Prorated,
		Item: p.Item, PlanID: p.PlanID, Quantity: p.Quantity, AddonSeats: p.AddonSeats, Term: p.Term,
		Standing: models.Standing(p.Standing), Holds: p.Holds, PaidAt: p.PaidAt,
		PaidThrough: p.PaidThrough, FurthestThrough: p.FurthestThrough, GraceUntil: p.GraceUntil,
		Trial: p.Trial, Running: p.Running, AutoRenews: p.AutoRenews, AwaitsPayment: p.AwaitsPayment,
		OverruledThrough: p.OverruledThrough, PlanOverruled: p.PlanOverruled,
		RefundedUnits: p.RefundedUnits, RefundedBeforeImport: p.RefundedBeforeImport,
	}
	if p.LicenseID != 0 {
		row.LicenseID = &p.LicenseID
	}
	return row
}

func paymentOf(row models.Payment) rules.Payment {
	return rules.Payment{PurchaseID: row.PurchaseID, Ref: fact.Ref(row.Ref), Number: row.Number, Total: row.Total, Status: row.Status, PaidAt: row.PaidAt}
}

func rowOfPayment(p rules.Payment) models.Payment {
	return models.Payment{PurchaseID: p.PurchaseID, Ref: string(p.Ref), Number: p.Number, Total: p.Total, Status: p.Status, PaidAt: p.PaidAt}
}

func licenseOf(row models.License, e models.Entitlement, holds []models.Hold, sites []models.Activation, c *catalog.Catalog) rules.License {
	l := rules.License{
		ID: row.ID, Code: e.Code, Reference: row.Reference, OwnerID: e.CustomerID, IssuedAt: row.IssuedAt,
		Terms: license.Terms{
			Plan: c.Plan(row.PlanID), Quantity: row.Quantity, ExtraSeats: row.ExtraSeats, ExpiresAt: row.ExpiresAt, Paid: !row.NeverPaid,
			AutoRenews: row.AutoRenews, AwaitsPayment: row.AwaitsPayment, Subscription: row.Subscription, Revoked: row.Status == license.Cancelled,
			GraceUntil: row.GraceUntil, ReviewAt: row.ReviewAt, RenewsAt: row.RenewsAt, BoughtUntil: row.BoughtUntil,
		},
		Granted: e.Granted, TrialEndsAt: e.TrialEndsAt, PinnedPlanID: e.PinnedPlanID,
		ExpiryPinned: e.ExpiryPinned, PinnedExpiry: e.PinnedExpiry, PinnedInTrial: e.PinnedInTrial,
	}
	if row.SeatOverride != nil {
		l.SeatOverride = license.Some(row.SeatOverride)
	}
	for _, site := range sites {
		if at := site.DeactivatedAt; at == nil {
			l.HasSites = true
		} else if l.SitesReleasedAt == nil || at.After(*l.SitesReleasedAt) {
			l.SitesReleasedAt = at
		}
	}
	for _, hold := range holds {
		if hold.Owner == license.AdminHold {
			l.AdminHold = true
			continue
		}
		if l.Holds = append(l.Holds, hold.Owner); hold.Overruled {
			l.LiftedHolds = append(l.LiftedHolds, hold.Owner)
		}
	}
	slices.Sort(l.Holds)
	slices.Sort(l.LiftedHolds)
	return l
}
