package report

import (
	"time"

	"keybridge/lifecycle/license"
)

// Count is all the figures of an installation at one time. It is stored as JSON, so its names must stay.
type Count struct {
	At       time.Time          `json:"at"`
	Zone     string             `json:"zone"`     // of its months
	Products map[int64]*Figures `json:"products"` // by id

	zone *time.Location
}

// Figures are those of one product.
type Figures struct {
	Renewals  map[Month]Rate `json:"renewals"`
	Trials    map[Month]Rate `json:"trials"`
	Plugin    Sites          `json:"plugin"`
	WordPress Sites          `json:"wordpress"`
	PHP       Sites          `json:"php"`
}

// NewCount begins a count.
func NewCount(now time.Time, zone *time.Location) *Count {
	return &Count{At: now, Zone: zone.String(), Products: map[int64]*Figures{}, zone: zone}
}

func (c *Count) of(productID int64) *Figures {
	if c.Products[productID] == nil {
		c.Products[productID] = &Figures{Renewals: map[Month]Rate{}, Trials: map[Month]Rate{}, Plugin: Sites{}, WordPress: Sites{}, PHP: Sites{}}
	}
	return c.Products[productID]
}

// AddLicense counts the ended terms of a license.
func (c *Count) AddLicense(productID int64, h History) {
	for _, term := range h.Ended(c.At) {
		rates, month := c.of(productID).Renewals, MonthOf(term.End.In(c.zone))
		if term.Trial {
			rates = c.of(productID).Trials
		}
		rates[month] = rates[month].plus(rateOf(term, c.At))
	}
}

// AddSites counts sites that run the same software.
func (c *Count) AddSites(productID int64, runs license.Software, sites int64) {
	figures := c.of(productID)
	figures.Plugin[runs.Product] += sites
	figures.WordPress[branchOf(runs.WordPress)] += sites
	figures.PHP[branchOf(runs.PHP)] += sites
}

// Finish ends a count.
func (c *Count) Finish() {
	for _, figures := range c.Products {
		figures.Plugin.trim()
		figures.WordPress.trim()
		figures.PHP.trim()
	}
}
