package license

import (
	"fmt"
	"net/netip"
	"time"

	"keybridge/config"
	"keybridge/internal/text"
)

// The figures from which a license looks abused. The manual lists them too.
const (
	// AbuseWindow is how long a site counts as new, and a refusal is remembered.
	AbuseWindow = 30 * 24 * time.Hour
	// ManySites is the least that any reason needs, of new sites or of refused ones.
	ManySites = 10
	// MaxRefusedSites bounds what is remembered of one license's refusals.
	MaxRefusedSites = 100

	sitesPerSeat     = 3
	manyNewNetworks  = 25
	manyNewSites     = 500
	manyLiveNetworks = 200
)

// Suspicion is a reason for which a license looks abused.
type Suspicion string

// The reasons.
const (
	PassedAround Suspicion = "passed_around"
	Spreading    Suspicion = "spreading"
	OftenRefused Suspicion = "refused"
)

// Usage is the figures by which abuse is judged. Staging sites are in none of them.
type Usage struct {
	ActiveSites, ActiveNetworks int
	NewSites, NewNetworks       int
	RefusedSites, Refusals      int
}

// Stay is one activation, as Usage needs it.
type Stay struct {
	Site          string
	IP            string // empty unless the site itself asked
	Free          bool
	ActivatedAt   time.Time
	DeactivatedAt *time.Time
}

// UsageOf adds up a license's activations, oldest first. Those that ended with a former key, by keySince, do not count.
// A site is new only once, and only if it came by itself: an import and the portal are the owner's doing.
func UsageOf(stays []Stay, keySince, now time.Time) Usage {
	var active, fresh spread
	isNew := map[string]bool{}
	for _, stay := range stays {
		if _, met := isNew[stay.Site]; !met {
			isNew[stay.Site] = stay.IP != "" && now.Sub(stay.ActivatedAt) < AbuseWindow
		}
		hadFormerKey := stay.DeactivatedAt != nil && !stay.DeactivatedAt.After(keySince)
		if hadFormerKey || stay.Free || (Site{Host: stay.Site}).IsStaging(nil) {
			continue
		}
		if stay.DeactivatedAt == nil {
			active.add(stay)
		}
		if isNew[stay.Site] {
			fresh.add(stay)
		}
	}
	return Usage{ActiveSites: len(active.sites), ActiveNetworks: len(active.networks), NewSites: len(fresh.sites), NewNetworks: len(fresh.networks)}
}

// spread is some sites, and the networks of their servers.
type spread struct {
	sites    map[string]bool
	networks map[netip.Prefix]bool
}

// add gives each site one network, however often it has moved.
func (s *spread) add(stay Stay) {
	if s.sites == nil {
		s.sites, s.networks = map[string]bool{}, map[netip.Prefix]bool{}
	}
	if ip, err := netip.ParseAddr(stay.IP); err == nil && !s.sites[stay.Site] {
		bits := 48
		if ip = ip.Unmap(); ip.Is4() {
			bits = 24
		}
		s.networks[netip.PrefixFrom(ip, bits).Masked()] = true
	}
	s.sites[stay.Site] = true
}

// Suspicions gives the reasons for which the license looks abused, if any.
func (u Usage) Suspicions(l License) (reasons []Suspicion) {
	if l.Recorded == Cancelled {
		return nil
	}
	if l.Limit == config.Unlimited {
		// An agency's sites come slowly, or sit with a few hosts. Strangers have nothing in common.
		if u.NewNetworks >= manyNewNetworks || u.NewSites >= manyNewSites || u.ActiveNetworks >= manyLiveNetworks {
			reasons = append(reasons, Spreading)
		}
	} else if u.NewSites >= max(ManySites, sitesPerSeat*int(l.Limit)*len(l.Products(""))) {
		reasons = append(reasons, PassedAround)
	}
	if u.RefusedSites >= ManySites {
		reasons = append(reasons, OftenRefused)
	}
	return reasons
}

// Explain words a reason with its figures.
func (u Usage) Explain(reason Suspicion) string {
	fresh := fmt.Sprintf("%s from %s in 30 days", text.Count(u.NewSites, "new site"), text.Count(u.NewNetworks, "network"))
	switch reason {
	case PassedAround:
		return "Passed around: " + fresh + "."
	case Spreading:
		return fmt.Sprintf("Spreading: %s, and %d active on %s.", fresh, u.ActiveSites, text.Count(u.ActiveNetworks, "network"))
	default:
		sites := text.Count(u.RefusedSites, "site")
		if u.RefusedSites >= MaxRefusedSites {
			sites += " or more"
		}
		return fmt.Sprintf("Often refused: %s by %s.", text.Count(u.Refusals, "attempt"), sites)
	}
}
