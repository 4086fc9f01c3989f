package config

import "math"

// Seats is a number of sites.
type Seats int

// Unlimited is above every other number of seats, so limits compare as plain numbers.
const Unlimited Seats = math.MaxInt32

// MaxSeats is the largest limit that a catalog or an admin may name.
const MaxSeats Seats = 1_000_000

// Times multiplies the seats by a quantity bought.
func (s Seats) Times(quantity int) Seats {
	return Seats(min(int64(s)*int64(quantity), int64(Unlimited)))
}

// Plus adds seats.
func (s Seats) Plus(more Seats) Seats {
	return Seats(min(int64(s)+int64(more), int64(Unlimited)))
}
