package dashboard

import (
	"fmt"

	"keybridge/lifecycle/query"
)

// chart is stacked bars, one for each day. Its lengths are percentages, so it fits any width without scaling its text.
type chart struct {
	New, Renewed int64
	Bars         []bar
	Rules        []rule
}

type bar struct {
	query.DaySales
	X, Middle, Width        percent
	NewY, NewHeight         percent
	RenewedY, RenewedHeight percent
	Labeled                 bool
}

// rule is a line across the chart, at a count.
type rule struct {
	Y     percent
	Count int64
}

type percent float64

func (p percent) String() string {
	return fmt.Sprintf("%.2f%%", float64(p))
}

func chartOf(days []query.DaySales) chart {
	const baseline, tallest percent = 88, 82 // which leaves room for dates below and a count above
	var c chart
	var most int64
	for _, day := range days {
		c.New, c.Renewed, most = c.New+day.New, c.Renewed+day.Renewed, max(most, day.New+day.Renewed)
	}
	step := roundUp((most + 3) / 4)
	top := max((most+step-1)/step, 2) * step
	height := func(count int64) percent { return tallest * percent(count) / percent(top) }
	for count := int64(0); count <= top; count += step {
		c.Rules = append(c.Rules, rule{Y: baseline - height(count), Count: count})
	}
	slot := 100 / percent(len(days))
	for i, day := range days {
		left := slot * percent(i)
		c.Bars = append(c.Bars, bar{
			DaySales: day, X: left + slot*.15, Middle: left + slot/2, Width: slot * .7,
			NewY: baseline - height(day.New), NewHeight: height(day.New),
			RenewedY: baseline - height(day.New+day.Renewed), RenewedHeight: height(day.Renewed),
			Labeled: (len(days)-1-i)%7 == 0,
		})
	}
	return c
}

// roundUp gives the first of 1, 2, 5, 10, 20 and so on that is at least n.
func roundUp(n int64) int64 {
	for power := int64(1); ; power *= 10 {
		for _, step := range []int64{power, 2 * power, 5 * power} {
			if step >= n {
				return step
			}
		}
	}
}
