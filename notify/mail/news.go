package mail

import (
	"context"
	"time"

	"gorm.io/gorm"

	"keybridge/lifecycle/license"
	"keybridge/lifecycle/query"
	"keybridge/models"
)

// fate is what becomes of a mail when its turn comes.
type fate int

const (
	discard fate = iota
	send
	owe // it holds a key that cannot go yet
)

// news is a waiting mail about a license, beside that license as it is now.
type news struct {
	query.Record
	mail   models.Mail
	told   models.MailState
	newest int64 // an event that Record already shows
	now    time.Time

	hasDownload bool
	upgraded    bool // only one mail goes for a renewal and an upgrade, and it says the latter
}

func isKeyMail(kind string) bool {
	return kind == kindIssued || kind == kindHandedOver || kind == kindReplaced || kind == kindResent
}

func isConfirmation(kind string) bool {
	return kind == kindRenewed || kind == kindUpgraded || kind == kindPromoted
}

func (s *Service) readNews(ctx context.Context, mail models.Mail) (n news, err error) {
	n = news{mail: mail, now: s.licenses.Now()}
	db := s.db.Read(ctx)
	if n.told, err = readState(db, mail.LicenseID); err != nil {
		return n, err
	}
	if n.upgraded = mail.Kind == kindUpgraded; mail.Kind == kindRenewed {
		if n.upgraded, err = upgradeWaits(db, mail); err != nil {
			return n, err
		}
	}
	// Read before the license: in the other order, a change in between would count as told.
	if n.newest, err = newestEvent(db, mail.LicenseID); err != nil {
		return n, err
	}
	if n.Record, err = s.query.Record(ctx, mail.LicenseID); err != nil {
		return n, err
	}
	if n.ExpiresAt = endOfTerm(n.ExpiresAt, n.RenewsAt, n.now); !n.showsKey() {
		return n, nil
	}
	n.hasDownload, err = hasRelease(db, n.Plan.Product.Parts)
	return n, err
}

func (n news) fate() fate {
	kind, expired := n.mail.Kind, n.ExpiredAt(n.now)
	switch {
	case n.StatusAt(n.now) == license.Cancelled:
		return discard
	case isKeyMail(kind):
		return n.fateOfKey()
	case n.Customer.Email == "", n.Held:
		return discard
	case isConfirmation(kind):
		return sendIf(!expired && n.mail.EventID > n.told.NewsThrough && n.termMoved() > -day)
	case n.told.KeyOwed != 0, n.termMoved().Abs() >= day:
		return discard
	case kind == kindDateMoved:
		return sendIf(!expired && n.mail.EventID > n.told.NewsThrough)
	case kind == kindExpired:
		return sendIf(n.expiryIsNews())
	}
	return sendIf(!expired)
}

func (n news) fateOfKey() fate {
	switch kind := n.mail.Kind; {
	case n.mail.EventID <= n.told.KeyThrough:
		return discard
	case n.Customer.Email == "",
		n.Held && (kind == kindIssued || kind == kindHandedOver),
		n.ExpiredAt(n.now) && kind == kindIssued:
		return owe
	}
	return send
}

func sendIf(stillTrue bool) fate {
	if stillTrue {
		return send
	}
	return discard
}

// termMoved is how much later the license ends than it did when the mail was queued.
func (n news) termMoved() time.Duration {
	end := func(t *time.Time) time.Time {
		if t == nil {
			return time.Date(9999, 1, 1, 0, 0, 0, 0, time.UTC)
		}
		return *t
	}
	return end(n.ExpiresAt).Sub(end(n.mail.TermEnd))
}

// showsKey is also true of a confirmation to an owner who has never been sent the key, as after a sync.
func (n news) showsKey() bool {
	return isKeyMail(n.mail.Kind) || isConfirmation(n.mail.Kind) && (n.told.KeyThrough == 0 || n.told.KeyOwed != 0)
}

// draft gives all of the mail's draft but its letter.
func (n news) draft(fate fate) draft {
	switch {
	case fate == owe:
		return draft{note: func(tx *gorm.DB) error { return noteKeyOwed(tx, n.ID, n.mail.EventID) }}
	case fate == discard:
		return draft{}
	case n.showsKey():
		return draft{to: n.Customer.Email, note: func(tx *gorm.DB) error { return noteKeySent(tx, n.ID, n.newest) }}
	case isConfirmation(n.mail.Kind):
		return draft{to: n.Customer.Email, note: func(tx *gorm.DB) error { return noteNewsSent(tx, n.ID, n.newest) }}
	}
	return draft{to: n.Customer.Email}
}
