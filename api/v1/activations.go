package v1

import (
	"time"

	"keybridge/api/edge"
	"keybridge/config"
	"keybridge/internal/clock"
	"keybridge/lifecycle/license"
)

type activation struct {
	Domain      string    `json:"domain"`
	ActivatedAt time.Time `json:"activatedAt"`
}

// activationsOf lists the sites that the caller may know of. An agency's clients must not see each other.
func activationsOf(o edge.Outcome) []activation {
	var seats []license.Seat
	if o.License.Limit == config.Unlimited {
		seats = o.License.SeatsOf(o.Site.Host, o.Product)
		seats = seats[:min(len(seats), 1)] // a bundle has one for each product
	} else {
		seats = o.License.Sites(o.Product)
	}
	activations := make([]activation, len(seats))
	for i, seat := range seats {
		activations[i] = activation{Domain: seat.Site, ActivatedAt: clock.Normal(seat.ActivatedAt)}
	}
	return activations
}
