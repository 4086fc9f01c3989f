package fact_test

import (
	"slices"
	"testing"
	"time"

	"keybridge/billing/fact"
)

const ref = fact.Ref("woocommerce/order/1")

func order(state fact.OrderState, second int64) *fact.Order {
	return &fact.Order{Snapshot: fact.Snapshot{Ref: ref, AsOf: time.Unix(second, 0).UTC()}, State: state, Lines: []fact.Line{}}
}

func TestWhichOfTwoSnapshotsStands(t *testing.T) {
	for name, row := range map[string]struct {
		second         *fact.Order
		online, answer bool
		want           fact.OrderState
		asks           bool
	}{
		"the newer":                                   {second: order(fact.Refunded, 11), online: true, want: fact.Refunded},
		"not an older one that comes late":            {second: order(fact.Unpaid, 9), want: fact.Paid},
		"of one second, the later to arrive":          {second: order(fact.Refunded, 10), want: fact.Refunded},
		"unless the store can be asked":               {second: order(fact.Refunded, 10), online: true, want: fact.Paid, asks: true},
		"and then its answer, whatever time that has": {second: order(fact.Refunded, 9), online: true, answer: true, want: fact.Refunded},
		"never a status that says nothing":            {second: order(fact.Unknown, 11), want: fact.Paid},
	} {
		t.Run(name, func(t *testing.T) {
			set, first, online := fact.NewSet(nil, 0, time.Time{}), order(fact.Paid, 10), func(fact.Ref) bool { return row.online }
			set.Take(fact.News{Facts: []fact.Fact{first}, Arrival: 1}, online)
			effect := set.Take(fact.News{Facts: []fact.Fact{row.second}, Arrival: 2, Answers: row.answer}, online)
			if got := fact.Get[*fact.Order](set, ref); got.State != row.want || !got.WasPaid() || slices.Contains(effect.Questions, ref) != row.asks {
				t.Errorf("%+v stands, with the questions %v", got, effect.Questions)
			}
			if first.FirstPaidAt != nil {
				t.Error("the news itself was changed")
			}
		})
	}
}
