package dashboard

import (
	"fmt"

	"keybridge/lifecycle/query"
)

// These leave room for dates below the bars, and for a count above.
const baseline, tallest percent = 88, 82

// chart is stacked bars, one for each day. Its lengths are percentages, so it fits any width without scaling its text.
type chart struct {
	New, Renewed int64
	Bars         []bar
	Rules        []rule
}

type bar struct {
	query.DaySales
	column
	NewY, NewHeight         percent
	RenewedY, RenewedHeight percent
	Labeled                 bool
}

// column is the place of one bar among several.
type column struct{ X, Middle, Width percent }

func columnOf(i, bars int) column {
	slot := 100 / percent(bars)
	left := slot * percent(i)
	return column{X: left + slot*.15, Middle: left + slot/2, Width: slot * .7}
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
	for i, day := range days {
		c.Bars = append(c.Bars, bar{
			DaySales: day, column: columnOf(i, len(days)),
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
