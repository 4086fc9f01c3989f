package lifecycle

import (
	"context"
	"slices"

	"keybridge/lifecycle/license"
)

// Block bars a site from a license, and releases its seats in every product. Blocking it again changes nothing.
func (s *Service) Block(ctx context.Context, cause string, id int64, site license.Site) error {
	return s.transact(ctx, cause, func(tx *Tx) error { return tx.block(id, site) })
}

// ForeseeBlock is the dry run of Block.
func (s *Service) ForeseeBlock(ctx context.Context, id int64, site license.Site) (license.Lockout, error) {
	return s.foreseeOn(ctx, id, func(tx *Tx) error { return tx.block(id, site) })
}

func (tx *Tx) block(id int64, site license.Site) error {
	l, err := tx.lock(id)
	if err != nil {
		return err
	}
	name := license.BlockName(site.Host)
	switch blocked := l.Blocklist().Hosts(); {
	case slices.Contains(blocked, name):
		return nil
	case l.Status == license.Cancelled:
		return errFinal()
	case len(blocked) >= license.MaxBlocks:
		return license.Refuse(license.CodeConflict, "A license can have %d blocked sites. Replace its key instead.", license.MaxBlocks)
	}
	l.Blocked = new(l.Blocklist().With(name))
	l.log(license.EventSiteBlocked, "%s.", name)

	view, err := l.view()
	if err != nil {
		return err
	}
	var seats []int64
	for _, seat := range view.Seats {
		if license.Blocklist(name).Covers(seat.Site) {
			seats = append(seats, seat.ID)
		}
	}
	if err := l.release(license.ByAdmin, tx.db.Where("id IN ?", seats)); err != nil {
		return err
	}
	return l.settle()
}

// Unblock lets a site take a seat again. It gives it none.
func (s *Service) Unblock(ctx context.Context, cause string, id int64, site license.Site) error {
	name := license.BlockName(site.Host)
	return s.transact(ctx, cause, func(tx *Tx) error {
		l, err := tx.lock(id)
		if err != nil {
			return err
		}
		if l.Blocked = new(l.Blocklist().Without(name)); l.Blocklist() == l.saved.Blocklist() {
			return license.Refuse(license.CodeNotFound, "%s is not among this license's blocked sites.", name)
		}
		l.log(license.EventSiteUnblocked, "%s.", name)
		return l.settle()
	})
}
