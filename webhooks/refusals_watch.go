package webhooks

import (
	"context"
	"fmt"
	"time"

	"gorm.io/gorm"

	"keybridge/internal/finding"
	"keybridge/lifecycle"
	"keybridge/lifecycle/alert"
)

// AlertRefusedSignatures is the kind of alert for a store whose deliveries keep failing their signature. Its subject is the store.
const AlertRefusedSignatures = "signature_failing"

// A stranger's request looks just like a store's with a wrong secret. What tells them apart is that signed ones have stopped.
const (
	// fewestRefusals is below the five failures after which WooCommerce disables a webhook and falls silent.
	fewestRefusals = 3
	refusalsGap    = time.Hour // between two writes about a run that is already known
	// longSilence is more than the gaps of a shop that sells once a day.
	longSilence    = 36 * time.Hour
	refusalsMemory = 30 * 24 * time.Hour // a store that has sent nothing for this long may have been given up
)

// line is what is known of the deliveries from one store.
type line struct {
	refused  refusals // as stored; a signed delivery may have ended the run since
	newestID int64
	heardAt  time.Time // zero if no signed delivery has ever come
}

func (l line) isMended() bool {
	return l.refused.Count > 0 && l.refused.After != l.newestID
}

func (l line) isInDoubt(now time.Time) bool {
	return l.refused.Count >= fewestRefusals && !l.isMended() && now.Sub(l.refused.Last) < refusalsMemory
}

func (l line) isFailing(now time.Time) bool {
	return l.isInDoubt(now) && now.Sub(l.heardAt) >= longSilence
}

// needsAlert leaves whoever is setting a store up an hour to get it right.
func (l line) needsAlert(now time.Time) bool {
	return !l.refused.Alerted && l.isFailing(now) && now.Sub(l.refused.First) >= time.Hour
}

// with gives the line after more refusals. It stays the same unless they are worth a write.
func (l line) with(fresh refusals, now time.Time) line {
	if l.isMended() {
		l.refused = refusals{}
	}
	if isNews := l.refused.Count < fewestRefusals || fresh.Last.Sub(l.refused.Last).Abs() >= refusalsGap; fresh.Count > 0 && isNews {
		l.refused = l.refused.plus(fresh)
		l.refused.After, l.refused.Alerted = l.newestID, false
	}
	if l.needsAlert(now) {
		l.refused.Alerted = true
	}
	return l
}

// WatchRefusals stores what this node has refused of a store, and raises or withdraws the alert.
func (in *Inbox) WatchRefusals(ctx context.Context, store string, hasSecret bool) error {
	fresh, now := in.refused.take(store), in.licenses.Now()
	known, err := readLine(in.db.Read(ctx), store)
	if isUnused := !hasSecret && known.heardAt.IsZero(); err != nil || isUnused || known.with(fresh, now) == known {
		return err
	}
	return in.billing.Write(ctx, "inbox", func(db *gorm.DB, tx *lifecycle.Tx) error {
		before, err := readLine(db, store) // another node may have written meanwhile
		if err != nil {
			return err
		}
		after := before.with(fresh, now)
		warning := alert.Alert{Kind: AlertRefusedSignatures, Subject: store, Recurs: true, Message: in.describe(store, after.refused)}
		if before.isMended() {
			err = tx.Resolve(warning.Key())
		}
		if err == nil && after.refused.Alerted {
			err = tx.Raise(warning)
		}
		if err != nil {
			return err
		}
		return saveRefusals(db, store, after.refused)
	})
}

func (in *Inbox) describe(store string, r refusals) string {
	return fmt.Sprintf("Deliveries in the name of %s have been refused since %s UTC, and no signed one has come since: %s. "+
		"Mend that, then run keybridge sync, or have what was missed sent again. This ends with the next signed delivery.",
		in.billing.Title(store), r.First.UTC().Format("2006-01-02 15:04"), r.Reason)
}

// Diagnose reports the stores whose deliveries keep failing their signature.
func (in *Inbox) Diagnose(ctx context.Context) (findings []finding.Finding) {
	for _, store := range in.billing.Stores() {
		l, err := readLine(in.db.Read(ctx), store.Name())
		if err != nil {
			return append(findings, finding.New(finding.Failed, "The deliveries cannot be read: %s.", err))
		}
		if l.isFailing(in.licenses.Now()) {
			findings = append(findings, finding.New(finding.Warning, "%s", in.describe(store.Name(), l.refused)))
		}
	}
	return findings
}

// MayMissRenewals reports whether a store's deliveries are being refused, and there are no credentials to ask it instead.
func (in *Inbox) MayMissRenewals(ctx context.Context) (bool, error) {
	for _, store := range in.billing.Stores() {
		l, err := readLine(in.db.Read(ctx), store.Name())
		if err != nil || !store.Online() && l.isInDoubt(in.licenses.Now()) {
			return true, err
		}
	}
	return false, nil
}
