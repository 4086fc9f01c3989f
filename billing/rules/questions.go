package rules

import (
	"slices"
	"time"

	"keybridge/billing/fact"
	"keybridge/config"
)

// accountWait is how long a license waits for the shop to tell its account's address. After that the billing address has to do.
const accountWait = 5 * time.Minute

// questionsAbout lists what the store should be asked before the records in some news get their licenses.
func (d decision) questionsAbout(news fact.News) (questions []fact.Ref) {
	for _, told := range news.Facts {
		f := d.facts.Entry(told.About()).Fact
		var lines []fact.Line
		switch f := f.(type) {
		case *fact.Order:
			if f.WasPaid() && !f.TakenBack() {
				lines = f.Described(f.Lines)
			}
			if slices.ContainsFunc(lines, func(l fact.Line) bool { return d.mayBeTranslation(f, l) }) {
				questions = append(questions, detailsOf(f))
			}
		case *fact.Subscription:
			lines = f.Lines
			if !news.Answers && d.needsParent(f) {
				questions = append(questions, f.Parent)
			}
		}
		needsLicense := slices.ContainsFunc(lines, func(l fact.Line) bool { return !d.isIgnored(told.About(), l) })
		if needsLicense && d.doubtsAccountOf(f, news) {
			questions = append(questions, fact.Ref(fact.BuyerOf(f).Account))
		}
	}
	return keep(questions, d.online)
}

// needsParent reports whether a new subscription's key would be that of its first order, which has not been seen.
// That is so if the catalog sells its item for a fixed term, since the order alone then passes for a one-off purchase.
func (d decision) needsParent(s *fact.Subscription) bool {
	hasFixedTerm := func(l fact.Line) bool {
		return l.Billing == "" && d.productSoldBy(s.Ref, l) != nil && d.planOf(s.Ref, l).Term != config.BySubscription
	}
	isNew := s.State != fact.Pending && d.now.Sub(s.StartedAt) < oldNews && len(d.purchasesOf(s.Ref)) == 0
	return isNew && s.Parent != "" && d.facts.Entry(s.Parent).Fact == nil && slices.ContainsFunc(s.Lines, hasFixedTerm)
}

func detailsOf(o *fact.Order) fact.Ref {
	store, _, id := o.Ref.Parts()
	return fact.NewRef(store, fact.KindDetails, id)
}

func (d decision) isIgnored(source fact.Ref, l fact.Line) bool {
	plan, listed := d.catalog.Sells(source.Store(), l.Items...)
	return listed && plan == nil
}

// mayBeTranslation reports whether a line's item is not in the catalog, and the same product in another language may be.
func (d decision) mayBeTranslation(o *fact.Order, l fact.Line) bool {
	_, listed := d.catalog.Sells(o.Ref.Store(), l.Items...)
	return o.Translated && !listed && !o.Knows(l)
}

// doubtsAccountOf reports whether the account of a record's buyer has to be read. One that is known is read
// again for a new record with another address, because the shop may have given its id to someone else.
func (d decision) doubtsAccountOf(f fact.Fact, news fact.News) bool {
	buyer := fact.BuyerOf(f)
	if buyer.Account == "" || buyer.Email == "" {
		return false
	}
	account := fact.Get[*fact.Account](d.facts, fact.Ref(buyer.Account))
	isNew := len(d.purchasesOf(f.About())) == 0
	if account == nil {
		return isNew || d.customerOf(buyer) == nil
	}
	return isNew && !news.Answers && account.CreatedAt != nil && account.Buyer.Email != buyer.Email
}

// awaitsAccount reports whether the store is being asked for the buyer's own address.
func (r *record) awaitsAccount() bool {
	return slices.Contains(r.questions, fact.Ref(r.buyer.Account))
}

func (r *record) reviewWithoutAccount() {
	if r.facts.Entry(r.ref).ReviewAt == nil {
		r.reviewAt(r.ref, new(r.now.Add(accountWait)))
	}
}
