package fact

import (
	"slices"
	"time"

	"keybridge/internal/clock"
)

// News is facts, and how they came.
type News struct {
	Facts []Fact
	// Arrival is the id of their delivery or, if they were read from the API, of the last delivery before that.
	Arrival int64
	Answers bool // they answer questions, and so replace whatever had arrived before those were asked
	Synced  bool // they are part of a sync, which works them out later, oldest payment first
}

// Effect is what some news has changed, and what it leaves open.
type Effect struct {
	Records   []Ref      // the orders and subscriptions that have to be worked out
	Accounts  []*Account // those with new details
	Placed    []Ref      // the refunds and disputes that have found their order
	Unplaced  []Ref      // and those that have not
	Reused    []Ref      // the ids that turn out to have been given out twice
	Retired   []Retirement
	Questions []Ref // what only the store's API can tell
	Forgotten bool  // it is about a buyer whose data was erased, so no copy of it may be kept
}

// merger takes one piece of news into a Set.
type merger struct {
	*Set
	news   News
	online func(Ref) bool
	effect Effect
}

// Take merges news with what is known. online reports whether the store of a thing can be asked about it.
func (s *Set) Take(news News, online func(Ref) bool) Effect {
	m := &merger{Set: s, news: news, online: online}
	for _, f := range news.Facts {
		switch f := m.tellApart(f).(type) {
		case *Order:
			m.takeOrder(f)
		case *Details:
			m.takeDetails(f)
		case *Subscription:
			m.takeSubscription(f)
		case *Account:
			m.takeAccount(f)
		case *Reversal:
			m.takeReversal(f)
		case *Link:
			m.takeLink(f)
		case *Removal:
			m.takeRemoval(f)
		}
	}
	m.effect.Questions = Union(m.effect.Questions)
	return m.effect
}

func (m *merger) ask(ref Ref) {
	if m.online(ref) {
		m.effect.Questions = append(m.effect.Questions, ref)
	}
}

// queue puts an order or subscription in line: with this news, or in its sync's backlog.
func (m *merger) queue(ref Ref, paidAt time.Time) {
	if m.news.Synced {
		m.Update(ref, func(e *Entry) { e.BacklogAt = &paidAt })
	} else if !slices.Contains(m.effect.Records, ref) {
		m.effect.Records = append(m.effect.Records, ref)
	}
}

func (m *merger) takeOrder(news *Order) {
	o, changed := merge(m, news)
	if o.LacksDetails() {
		store, _, id := o.Ref.Parts()
		m.ask(NewRef(store, KindDetails, id))
	}
	if changed {
		m.attachReversals(o)
		m.queue(o.Ref, o.PaymentTime())
	}
}

func (m *merger) takeDetails(details *Details) {
	if o := Get[*Order](m.Set, details.Ref); o != nil {
		m.replace(o.with(details))
		m.queue(o.Ref, o.PaymentTime())
	}
}

func (m *merger) takeSubscription(news *Subscription) {
	s, changed := merge(m, news)
	if m.LacksAddress(s) {
		m.ask(Ref(s.Buyer.Account))
	}
	if changed {
		m.queue(s.Ref, s.StartedAt)
	}
}

func (m *merger) takeAccount(news *Account) {
	account, changed := merge(m, news)
	if !changed {
		return
	}
	m.effect.Accounts = append(m.effect.Accounts, account)
	for _, s := range Referring[*Subscription](m.Set, account.Ref) {
		m.queue(s.Ref, s.StartedAt)
	}
}

func (m *merger) takeReversal(news *Reversal) {
	r, changed := merge(m, news)
	awaitsPayment := m.Entry(r.Ref).ReviewAt != nil
	if !changed && !awaitsPayment {
		return
	}
	if found := m.bringReversalsTo(r.Payments); found || r.LeavesPayment() {
		return
	}
	m.effect.Unplaced = append(m.effect.Unplaced, r.Ref)
	// Newer events do not say which invoice a charge paid, but the API does. Its answer must not ask the same again.
	if i := slices.IndexFunc(r.Payments, func(ref Ref) bool { return ref.Kind() == KindCharge }); i >= 0 && !m.news.Answers {
		m.ask(r.Payments[i])
	}
}

func (m *merger) takeLink(news *Link) {
	if link, changed := merge(m, news); changed {
		for _, ref := range link.Between {
			if s := Get[*Subscription](m.Set, ref); s != nil && link.Reference != "" {
				m.queue(s.Ref, s.StartedAt)
			}
		}
		m.bringReversalsTo(link.Between)
		for _, o := range m.OrdersPaidBy(link.Between) {
			if twin := m.TwinOf(o); twin != nil {
				m.queue(o.Ref, o.PaymentTime())
				m.queue(twin.Ref, twin.PaymentTime())
			}
		}
	}
}

// A removed order keeps what it granted, so only a subscription's removal is of any consequence.
func (m *merger) takeRemoval(r *Removal) {
	known, s := m.Entry(r.Ref), Get[*Subscription](m.Set, r.Ref)
	switch {
	case !r.Ref.IsSubscription():
		return
	case r.AsOf.IsZero() && s != nil:
		m.Update(r.Ref, func(e *Entry) { e.DeletedAt = new(clock.Later(m.now, s.AsOf)) })
	case r.AsOf.IsZero():
		m.Update(r.Ref, func(e *Entry) { e.DeletedAt = new(m.now) })
	case known.TrashedAt == nil || r.AsOf.After(*known.TrashedAt):
		m.Update(r.Ref, func(e *Entry) { e.TrashedAt = new(r.AsOf) })
	default:
		return
	}
	if s != nil {
		m.queue(s.Ref, s.StartedAt)
	}
}

// bringReversalsTo updates the orders of a payment, and reports whether it has any.
func (m *merger) bringReversalsTo(payment []Ref) bool {
	orders := m.OrdersPaidBy(payment)
	for _, o := range orders {
		if m.attachReversals(o) {
			m.queue(o.Ref, o.PaymentTime())
		}
	}
	return len(orders) > 0
}

// attachReversals copies an order's refunds and disputes into it, so that what it grants depends on the order alone.
// It reports whether they have changed.
func (m *merger) attachReversals(o *Order) bool {
	attached := *o
	attached.Reversals = m.reversalsOf(o)
	for _, r := range attached.Reversals {
		m.effect.Placed = append(m.effect.Placed, r.Ref)
	}
	return len(attached.Reversals)+len(o.Reversals) > 0 && m.replace(&attached)
}

// snapshot is a pointer to a kind of fact of which the newest state is kept.
type snapshot[T any] interface {
	*T
	Fact
	header() *Snapshot
	// outranks may decide between two snapshots before their times are compared.
	outranks(other *T) (decided, wins bool)
	// remember takes from another snapshot what is true whichever is newer.
	remember(other *T)
	// mayHaveLicense reports whether replacing it with the wrong snapshot could do lasting harm.
	mayHaveLicense() bool
}

func (s *Snapshot) header() *Snapshot { return s }

// merge keeps the newer of a snapshot and the known one, and on a tie the later arrival. A store's times count
// whole seconds and can step back, so a tie or an older snapshot that differs is also a question for its API.
// It gives the fact that stands, and reports whether that has to be worked out again.
func merge[T any, P snapshot[T]](m *merger, news P) (merged P, changed bool) {
	ref, erased := news.About(), m.isErased(news)
	if erased {
		news, m.effect.Forgotten = withoutBuyer(news).(P), true
	}
	known, arrival := Get[P](m.Set, ref), m.news.Arrival
	merged = new(*news)
	merged.remember(news)

	if known != nil {
		merged.remember(known)
		decided, wins := merged.outranks(known)
		if !decided {
			age := merged.header().AsOf.Compare(known.header().AsOf)
			wins = age > 0 || arrival >= m.Entry(ref).Arrival && (age == 0 || m.news.Answers)
			if age <= 0 && m.mayDoubt(ref, wins) && differ(merged, known) {
				m.ask(ref)
				if age == 0 && known.mayHaveLicense() {
					return known, false
				}
			}
			// Sent again, the snapshot that an answer has overruled must not pass for the newer one.
			merged.header().AsOf = clock.Later(merged.header().AsOf, known.header().AsOf)
		}
		if !wins {
			merged, arrival = new(*known), m.Entry(ref).Arrival
			merged.remember(news)
		}
	}
	changed = m.replace(merged)
	m.Update(ref, func(e *Entry) { e.Arrival, e.Erased = arrival, erased })
	return merged, changed || m.Entry(ref).BacklogAt != nil
}

// mayDoubt reports whether asking the store's API could tell more. It cannot if this very snapshot came from there, and stands.
func (m *merger) mayDoubt(ref Ref, wins bool) bool {
	fromAPI := m.news.Answers || m.news.Synced && wins
	return m.online(ref) && !fromAPI
}

// differ reports whether two snapshots say anything different, apart from their times and what they remember.
func differ[T any, P snapshot[T]](a, b P) bool {
	a, b = new(*a), new(*b)
	b.remember(a)
	a.remember(b)
	a.header().AsOf = b.header().AsOf
	return !same(a, b)
}
