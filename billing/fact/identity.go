package fact

import (
	"slices"
	"strings"
	"time"

	"keybridge/lifecycle/license"
)

// A shop that is rebuilt or restored hands out ids again. The newest record with an id keeps the plain ref, because
// that is what the shop means by it from then on. An older one is retired: it stands, under a ref that the shop does not know.

// IsRetired reports whether the store has since given the id to another record.
func (r Ref) IsRetired() bool {
	return strings.Contains(string(r), license.RetiredMark)
}

// Plain gives the ref that a retired thing once had.
func (r Ref) Plain() Ref {
	plain, _, _ := strings.Cut(string(r), license.RetiredMark)
	return Ref(plain)
}

// Retirement says that a record, or an account, has got a retired ref.
type Retirement struct {
	From, To Ref
}

// Follow gives the ref that a thing has after the retirement.
func (r Retirement) Follow(ref Ref) Ref {
	if ref == r.From {
		return r.To
	}
	return ref
}

// identityOf gives a hash of what tells a fact from another with its id, which is empty if that is unknown, and when the store made it.
func identityOf(f Fact) (key string, made time.Time) {
	switch f := f.(type) {
	case *Order:
		return f.KeyHash, f.CreatedAt
	case *Subscription:
		return f.KeyHash, f.StartedAt
	case *Account:
		if f.CreatedAt != nil {
			return HashKey(f.CreatedAt.Format(time.RFC3339)), *f.CreatedAt
		}
	}
	return "", time.Time{}
}

// RetiredRef gives the ref that a fact has once it is retired, or "" if nothing tells it from another.
func RetiredRef(f Fact) Ref {
	key, _ := identityOf(f)
	if key == "" {
		return ""
	}
	return f.About().Plain() + license.RetiredMark + Ref(key[:12])
}

// Identity is what an order or subscription is known by for good, and by any server. Keys are made from it, so its form can never change.
// A checkout goes by the invoice that it made, since either may be heard of first, or else by its payment.
func (s *Set) Identity(record Fact) string {
	o, isOrder := record.(*Order)
	if !isOrder || o.Ref.Kind() != KindCheckout {
		key, _ := identityOf(record)
		return string(record.About().Plain()) + key
	}
	names := slices.DeleteFunc(s.namesOf(append([]Ref{o.Ref}, o.Charges...)), func(ref Ref) bool { return ref.Kind() != KindInvoice })
	return string(slices.Concat(names, o.Charges, []Ref{o.Ref})[0])
}

// AreStrangers reports whether two facts with one id are about different things. A key that is missing on either side matches.
func AreStrangers(one, other Fact) bool {
	oneKey, _ := identityOf(one)
	otherKey, _ := identityOf(other)
	return oneKey != "" && otherKey != "" && oneKey != otherKey && !differByZone(one, other)
}

// differByZone is true of one account before and after the shop changed its time zone.
// WooCommerce takes WordPress's date of registration for local time, so the date that it gives as UTC moves with that setting.
func differByZone(one, other Fact) bool {
	_, isAccount := one.(*Account)
	_, made := identityOf(one)
	_, otherMade := identityOf(other)
	gap := made.Sub(otherMade).Abs()
	return isAccount && gap <= 26*time.Hour && gap%(15*time.Minute) == 0
}

// tellApart retires the older of the news and the known fact, if they are strangers. It gives the news under its right ref.
func (m *merger) tellApart(news Fact) Fact {
	known := m.Entry(news.About()).Fact
	if !AreStrangers(news, known) {
		return news
	}
	_, made := identityOf(news)
	_, knownMade := identityOf(known)
	wasRetired := m.Entry(RetiredRef(news)).Fact != nil
	if !wasRetired {
		m.effect.Reused = append(m.effect.Reused, news.About())
	}
	if wasRetired || made.Before(knownMade) {
		return following(news, Retirement{From: news.About(), To: RetiredRef(news)})
	}

	retirement := Retirement{From: known.About(), To: RetiredRef(known)}
	m.effect.Retired = append(m.effect.Retired, retirement)
	// What was made before the new record can only mean the old one.
	for _, f := range append(Referring[Fact](m.Set, retirement.From), known) {
		if _, at := identityOf(f); f == known || at.Before(made) {
			m.follow(f.About(), retirement)
		}
	}
	return news
}

// following gives a copy of a fact in which a retired thing has its new ref.
func following(f Fact, r Retirement) Fact {
	switch f := f.(type) {
	case *Order:
		o := *f
		o.Ref, o.Renews, o.Revives, o.Switches = r.Follow(o.Ref), r.Follow(o.Renews), r.Follow(o.Revives), followAll(o.Switches, r)
		if o.Series != nil {
			o.Series = &Series{IDs: o.Series.IDs, First: r.Follow(o.Series.First), Renewal: o.Series.Renewal}
		}
		return &o
	case *Subscription:
		s := *f
		s.Ref, s.Parent, s.Replaces, s.ReplacedBy = r.Follow(s.Ref), r.Follow(s.Parent), r.Follow(s.Replaces), r.Follow(s.ReplacedBy)
		return &s
	case *Account:
		a := *f
		a.Ref = r.Follow(a.Ref)
		return &a
	}
	return f
}

func followAll(refs []Ref, r Retirement) (followed []Ref) {
	for _, ref := range refs {
		followed = append(followed, r.Follow(ref))
	}
	return followed
}
