package clock

import (
	"testing"
	"time"
)

func TestTheClockFollowsRealTimeInWholeUTCSeconds(t *testing.T) {
	var c Clock
	before := time.Now().Truncate(time.Second)
	if now := c.Now(); now.Before(before) || now.After(time.Now()) || now.Nanosecond() != 0 || now.Location() != time.UTC {
		t.Errorf("got %s just after %s", now, before)
	}
}

func TestASetClockStandsStillAndCanGoBack(t *testing.T) {
	var c Clock
	for _, year := range []int{2030, 2020} {
		c.Set(time.Date(year, 1, 1, 23, 0, 0, 999_999_999, time.FixedZone("", -5*3600)))
		if got, want := c.Now(), time.Date(year, 1, 2, 4, 0, 0, 0, time.UTC); !got.Equal(want) || got.Location() != time.UTC {
			t.Errorf("got %s, want %s", got, want)
		}
	}
}

func TestLaterAndEarlierTakeEitherOrder(t *testing.T) {
	a, b := time.Unix(1, 0), time.Unix(2, 0)
	if !Later(a, b).Equal(b) || !Later(b, a).Equal(b) || !Earlier(a, b).Equal(a) || !Earlier(b, a).Equal(a) {
		t.Error("the wrong time was chosen")
	}
}
