package lifecycle

import (
	"slices"

	"gorm.io/gorm/clause"

	"keybridge/lifecycle/customer"
	"keybridge/lifecycle/license"
	"keybridge/models"
)

// takeNews changes a license to match what has changed in a plugin's tables, and tells nobody.
func (tx *Tx) takeNews(n news) (pinned Pinned, err error) {
	if !n.isEmpty() {
		l, err := tx.lockQuietly(n.is.LicenseID)
		if err != nil {
			return pinned, err
		}
		if l.Status != license.Cancelled {
			if pinned, err = l.takeTerms(n); err != nil {
				return pinned, err
			}
		}
		for _, step := range []func(*news) error{l.takeTies, l.takeOwner, l.takeOtherKeys, l.takeTokens} {
			if err := step(&n); err != nil {
				return pinned, err
			}
		}
		if err := l.settle(); err != nil {
			return pinned, err
		}
	}
	return pinned, tx.db.Clauses(clause.OnConflict{UpdateAll: true}).Create(&n.is).Error
}

func (tx *Tx) lockQuietly(id int64) (*locked, error) {
	l, err := tx.lock(id)
	if err == nil {
		l.why.tell = license.Nobody
	}
	return l, err
}

func (l *locked) takeTerms(n news) (pinned Pinned, err error) {
	record, err := models.Find[models.Import](l.tx.db.Where("license_id = ?", l.ID))
	if err != nil {
		return pinned, err
	}
	if n.isFirst {
		n.was = l.asFirstRead(n.is, record)
	}
	before := l.License
	edit := n.terms(l.tx.service.Describe(l.License, l.tx.Catalog.Plan(l.PlanID), nil), l.SeatOverride)
	for _, step := range []func(Edit) error{l.editExpiry, l.editPlan, l.editSeats} {
		if err := step(edit); err != nil {
			return pinned, err
		}
	}
	l.logTerms(license.EventChanged, "")
	if err := l.recordImport(n, edit, record); err != nil {
		return pinned, err
	}
	if err := l.takeSuspension(n.was.Suspended, n.is.Suspended); err != nil {
		return pinned, err
	}
	if err := l.advance(); err != nil {
		return pinned, err
	}
	if isEarlier(before.ExpiresAt, l.ExpiresAt) {
		err = l.restoreSites(*before.ExpiresAt)
	}
	return Pinned{Expiry: edit.ExpiresAt.Set, Plan: edit.Plan != "", ImportedLimit: edit.Seats.Set}, err
}

// asFirstRead stands in for the last reading of a license that came another way: what a file brought, as far as that is known.
// Where it is not, the tables can only lengthen the license or suspend it.
func (l *locked) asFirstRead(is models.Move, record *models.Import) models.Move {
	was := is
	was.Suspended = false
	if record != nil {
		was.ExpiresAt, was.PlanID, was.Seats = record.ExpiresAt, record.PlanID, record.Seats
	} else if isEarlier(l.ExpiresAt, is.ExpiresAt) {
		was.ExpiresAt = l.ExpiresAt
	}
	return was
}

// recordImport tells billing that the new terms include every payment so far, or a renewal that turns up later would count twice.
func (l *locked) recordImport(n news, edit Edit, record *models.Import) error {
	if record == nil && len(n.Ties) == 0 && !edit.Seats.Set {
		return nil
	}
	if record == nil {
		record = &models.Import{LicenseID: l.ID, ImportedAt: l.tx.Now, PlanID: l.PlanID, ExpiresAt: l.ExpiresAt, Ownerless: n.followsBuyer()}
	}
	if edit.ExpiresAt.Set {
		record.ImportedAt, record.ExpiresAt = l.tx.Now, l.ExpiresAt
	}
	if edit.Seats.Set {
		record.ImportedAt, record.Seats = l.tx.Now, l.SeatOverride
	}
	if edit.Plan != "" {
		record.PlanID = l.PlanID
	}
	return l.tx.db.Clauses(clause.OnConflict{UpdateAll: true}).Create(record).Error
}

// takeSuspension leaves the holds of chargebacks and subscriptions alone.
func (l *locked) takeSuspension(was, is bool) error {
	if was == is {
		return nil
	}
	if is {
		return l.holdForAdmin()
	}
	lifted := l.tx.db.Where("license_id = ? AND owner = ?", l.ID, license.AdminHold).Delete(&models.Hold{})
	if lifted.RowsAffected == 0 {
		return lifted.Error
	}
	l.log(license.EventHoldLifted, "Hold by %s.", license.AdminHold)
	holds, err := l.holds()
	l.Held = slices.ContainsFunc(holds, func(hold models.Hold) bool { return !hold.Overruled })
	return err
}

func (l *locked) takeTies(n *news) error {
	if n.was.OrderID == n.is.OrderID && n.was.SubscriptionID == n.is.SubscriptionID {
		return nil
	}
	licensed, err := licensedAlready(l.tx.db, n.Ties)
	if err != nil {
		return err
	}
	var ties []models.Tie
	for _, ref := range n.Ties {
		if !licensed[sale{ref, l.ProductID}] {
			ties = append(ties, models.Tie{Ref: ref, LicenseID: l.ID})
		}
	}
	return models.Insert(l.tx.db, ties, clause.OnConflict{DoNothing: true})
}

// takeOwner follows the tables unless the license has been given to someone else here, or its owner has been erased.
func (l *locked) takeOwner(n *news) error {
	tx := l.tx
	if n.was.OwnerMark == n.is.OwnerMark || n.Owner.Account == "" && n.Owner.Email == "" {
		return nil
	}
	owner, err := tx.ownerOf(l.ID)
	if err != nil {
		return err
	}
	erasure, err := models.Find[models.Event](tx.db.Where("license_id = ? AND type = ?", l.ID, license.EventErased))
	if err != nil {
		return err
	}
	isSameAccount := owner.Account != nil && *owner.Account == n.Owner.Account
	isAsImported := owner.ID == n.was.OwnerID || owner.Account == nil && (owner.Email == "" || customer.SameAddress(owner.Email, n.Owner.Email))
	n.newKeys = true // whose a master key is depends on this
	switch {
	case isSameAccount && erasure == nil:
		n.is.OwnerID = owner.ID
		return tx.SaveCustomers([]customer.Customer{customer.Customer(owner).With(n.Owner)}, owner.ID)
	case isSameAccount:
		n.is.OwnerID = owner.ID
		return nil
	case !isAsImported, erasure != nil:
		n.is.OwnerID = 0
		return nil
	}
	ids, err := tx.importOwners([]Imported{n.Imported})
	if err != nil {
		return err
	}
	n.is.OwnerID = ids[0]
	return tx.handOver(l.why, l.ID, ids[0])
}

func (l *locked) takeOtherKeys(n *news) error {
	if !n.newKeys {
		return nil
	}
	if err := l.tx.db.Where("license_id = ?", l.ID).Delete(&models.OtherKey{}).Error; err != nil {
		return err
	}
	return models.Insert(l.tx.db, otherKeysOf(n.Imported, n.is))
}

// takeTokens adds before it ends, so that a site with a new token keeps the seat that it has.
func (l *locked) takeTokens(n *news) error {
	db := l.tx.db
	view, err := l.view()
	if err != nil {
		return err
	}
	for _, token := range n.tokens {
		row := l.tx.movedToken(l.ID, n.Moved, token)
		if err := db.Where("hash = ? AND license_id = ?", row.Hash, l.ID).Delete(&models.Token{}).Error; err != nil {
			return err
		}
		if err := db.Create(&row).Error; err != nil {
			return err
		}
		if token.EndedAt == nil {
			if err := l.seatMoved(&view, token.Place.Site); err != nil {
				return err
			}
		}
	}
	for _, token := range n.ended {
		if err := db.Model(&token).Update("live_in_plugin", false).Error; err != nil {
			return err
		}
		if err := l.endToken(token.ID, false); err != nil {
			return err
		}
	}
	return nil
}

// seatMoved gives a site its seats even beyond the limit, as the first import does.
func (l *locked) seatMoved(view *license.License, site license.Site) error {
	if l.Status == license.Cancelled || view.Blocked.Covers(site.Host) {
		return nil
	}
	for _, product := range view.Products("") {
		if view.HasSeat(site.Host, product.Slug) {
			continue
		}
		if _, err := l.storeSeat(view, product, license.Ask{Site: site}, view.IsFreeFor(site, product)); err != nil {
			return err
		}
	}
	l.ReleasePending = l.ReleasePending && !view.PastGrace(l.tx.Now)
	return nil
}
