package report

import (
	"cmp"
	"maps"
	"regexp"
	"slices"
	"strings"
	"time"
)

const (
	// InUseFor is how long a site counts after it was last seen.
	InUseFor = 30 * 24 * time.Hour
	// mostVersions bounds a product's list, because a site can tell any version.
	mostVersions = 100
	// Rarer stands for the versions beyond mostVersions. No site can tell it.
	Rarer = "*"
)

// Sites counts sites by version. That of sites which tell none is empty.
type Sites map[string]int64

// Share is the sites that run one version.
type Share struct {
	Product string // its slug, for a plugin's version
	Version string
	Sites   int64
	Percent float64 // of the sites in its list
}

// branchOf gives 8.1 for 8.1.2.
func branchOf(version string) string {
	numbers := strings.SplitN(version, ".", 3)
	return strings.Join(numbers[:min(len(numbers), 2)], ".")
}

func (s Sites) add(others Sites) {
	for version, sites := range others {
		s[version] += sites
	}
}

func (s Sites) trim() {
	byUse := slices.SortedFunc(maps.Keys(s), func(a, b string) int { return cmp.Or(cmp.Compare(s[b], s[a]), cmp.Compare(a, b)) })
	for _, version := range byUse[min(len(byUse), mostVersions):] {
		if version != "" {
			s[Rarer] += s[version]
			delete(s, version)
		}
	}
}

// shares lists the versions newest first.
func (s Sites) shares(product string) (shares []Share) {
	for _, version := range slices.SortedFunc(maps.Keys(s), func(a, b string) int { return cmp.Or(cmp.Compare(sortable(b), sortable(a)), cmp.Compare(b, a)) }) {
		shares = append(shares, Share{Product: product, Version: version, Sites: s[version]})
	}
	return shares
}

var number = regexp.MustCompile(`\d+`)

// sortable puts 1.10 above 1.9, and 2.0 above 2.0-beta.
func sortable(version string) string {
	if version == "" {
		return ""
	}
	padded := number.ReplaceAllStringFunc(version, func(digits string) string { return strings.Repeat("0", max(0, 20-len(digits))) + digits })
	return padded + "."
}

func withPercents(shares []Share) []Share {
	var total int64
	for _, share := range shares {
		total += share.Sites
	}
	for i := range shares {
		shares[i].Percent = percent(shares[i].Sites, total)
	}
	return shares
}
