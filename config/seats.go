package config

import (
	"fmt"
	"math"
	"strconv"
)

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

// ParseSeats reads a limit as people write it: a number up to MaxSeats, or "unlimited".
func ParseSeats(text string) (Seats, error) {
	if text == "unlimited" {
		return Unlimited, nil
	}
	n, err := strconv.Atoi(text)
	if err != nil || n < 1 || n > int(MaxSeats) {
		return 0, fmt.Errorf("%s is not a number of seats; write a whole number from 1 to %d, or unlimited", quote(text), MaxSeats)
	}
	return Seats(n), nil
}

// Text writes a limit as ParseSeats reads it.
func (s Seats) Text() string {
	if s == Unlimited {
		return "unlimited"
	}
	return strconv.Itoa(int(s))
}

// MarshalJSON writes a number, or "unlimited".
func (s Seats) MarshalJSON() ([]byte, error) {
	if s == Unlimited {
		return []byte(`"unlimited"`), nil
	}
	return []byte(strconv.Itoa(int(s))), nil
}

// UnmarshalJSON reads what ParseSeats accepts. Like the standard types, it leaves s alone for null.
func (s *Seats) UnmarshalJSON(data []byte) error {
	text := string(data)
	switch text {
	case "null":
		return nil
	case `"unlimited"`:
		text = "unlimited"
	}
	seats, err := ParseSeats(text)
	if err == nil {
		*s = seats
	}
	return err
}

// MarshalYAML writes a number, or "unlimited".
func (s Seats) MarshalYAML() (any, error) {
	if s == Unlimited {
		return "unlimited", nil
	}
	return int(s), nil
}
