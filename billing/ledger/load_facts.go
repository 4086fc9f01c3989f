package ledger

import (
	"slices"
	"time"

	"keybridge/billing/fact"
	"keybridge/billing/rules"
	"keybridge/models"
)

// relatedFacts follows references both ways until nothing new turns up. What the facts only consult, such as
// the buyer's account, is read last and leads no further: an account's other subscriptions do not matter unless the news is about it.
func (l *loader) relatedFacts(scope rules.Scope) {
	next, consulted := slices.Clone(scope.Refs), []fact.Ref{}
	for _, buyer := range scope.Buyers {
		consulted = append(consulted, fact.Ref(buyer.Account))
	}
	reach := func(ref fact.Ref, f fact.Fact, refersTo []fact.Ref) {
		consulted = append(consulted, fact.Consults(f)...)
		next = append(append(next, ref), slices.DeleteFunc(slices.Clone(refersTo), fact.Ref.IsAccount)...)
	}
	for _, f := range scope.News {
		reach(f.About(), f, fact.References(f))
		next = append(next, fact.RetiredRef(f))
	}

	followed := map[fact.Ref]bool{}
	for len(next) > 0 {
		refs := slices.DeleteFunc(fact.Union(next), func(ref fact.Ref) bool { return !firstTime(followed, ref) })
		var referrers []int64
		for _, mention := range rowsIn[models.Mention](l, "ref IN ?", refs) {
			if !l.hasFact[mention.FactID] {
				referrers = append(referrers, mention.FactID)
			}
		}
		next = nil
		for _, entry := range l.addFacts(append(rowsIn[models.Fact](l, "ref IN ?", refs), rowsIn[models.Fact](l, "id IN ?", referrers)...)) {
			reach(entry.Ref, entry.Fact, entry.RefersTo)
		}
	}
	l.addFacts(rowsIn[models.Fact](l, "ref IN ?", slices.DeleteFunc(fact.Union(consulted), func(ref fact.Ref) bool { return followed[ref] })))
}

// refundedOrders reads the buyers' other orders that have lost money, since a new license may have to take the key of one.
func (l *loader) refundedOrders(scope rules.Scope) {
	facts, _ := l.facts(scope)
	var marks []fact.Ref
	for _, f := range facts {
		marks = append(marks, fact.RefundMarks(fact.BuyerOf(f))...)
	}
	var ids []int64
	for _, mention := range rowsIn[models.Mention](l, "ref IN ?", marks) {
		ids = append(ids, mention.FactID)
	}
	l.addFacts(rowsIn[models.Fact](l, "id IN ?", ids))
}

// reusesID reports whether some news has the id of another record, whose purchases then have to follow that one.
func (l *loader) reusesID(news []fact.Fact) bool {
	known := fact.NewSet(l.Facts, 0, time.Time{})
	return slices.ContainsFunc(news, func(f fact.Fact) bool { return fact.AreStrangers(f, known.Entry(f.About()).Fact) })
}

// addFacts gives those that it did not have.
func (l *loader) addFacts(rows []models.Fact) []fact.Entry {
	var ids []int64
	rows = slices.DeleteFunc(rows, func(row models.Fact) bool { return !firstTime(l.hasFact, row.ID) })
	for _, row := range rows {
		ids = append(ids, row.ID)
	}
	mentions := groupBy(rowsIn[models.Mention](l, "fact_id IN ?", ids), func(m models.Mention) int64 { return m.FactID })
	before := len(l.Facts)
	for _, row := range rows {
		entry, err := entryOf(row, mentions[row.ID])
		if l.Facts = append(l.Facts, entry); err != nil && l.err == nil {
			l.err = err
		}
	}
	return l.Facts[before:]
}
