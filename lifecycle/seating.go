package lifecycle

import (
	"keybridge/config"
	"keybridge/lifecycle/catalog"
	"keybridge/lifecycle/license"
)

// seating is a license with its seats sorted out, so that judging each of thousands of sites does not go through all the others.
type seating struct {
	license license.License
	byHost  map[string][]license.Seat // by the name without "www."
	used    map[int64]config.Seats    // by product
	free    []license.Seat
}

func seatingOf(l license.License) *seating {
	s := &seating{license: l, byHost: map[string][]license.Seat{}, used: map[int64]config.Seats{}}
	for _, seat := range l.Seats {
		host := license.WithoutWWW(seat.Site)
		s.byHost[host] = append(s.byHost[host], seat)
		s.count(seat)
	}
	return s
}

func (s *seating) count(seat license.Seat) {
	switch {
	case seat.ReleasedBy != "":
	case seat.Free:
		s.free = append(s.free, seat)
	default:
		s.used[seat.ProductID]++
	}
}

// at gives the license with only the seats of a host, under both its names.
func (s *seating) at(host string) license.License {
	return s.with(s.byHost[license.WithoutWWW(host)])
}

func (s *seating) isFreeFor(site license.Site, product *catalog.Product) bool {
	return s.with(s.free).IsFreeFor(site, product)
}

func (s *seating) with(seats []license.Seat) license.License {
	l := s.license
	l.Seats = seats
	return l
}
