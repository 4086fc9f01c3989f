package releases

import (
	"context"
	"crypto/sha256"
	"encoding/binary"
	"fmt"
	"slices"
	"strings"

	"keybridge/internal/phrase"
	"keybridge/lifecycle/catalog"
	"keybridge/lifecycle/license"
)

// Everyone is the rollout of a release that every site is offered.
const Everyone = 100

// Audience is who asks for a release. The zero Audience is a customer, who gets what all sites get.
type Audience struct {
	Site license.Site
	Runs license.Software
	Beta bool
}

// isOffered reports whether the vendor means a release for this audience.
func (a Audience) isOffered(r Release) bool {
	isInChannel := r.WithdrawnAt == nil && (a.Beta || !r.Beta)
	return isInChannel && (r.Rollout == Everyone || placeInLine(a.Site, r) < r.Rollout)
}

// placeInLine is from 0 to 99. It is fixed for a site and a release, so a wider rollout keeps
// the sites that it had, and it is drawn anew for each release, so no site always goes first.
func placeInLine(site license.Site, r Release) int {
	if site.Host == "" {
		return Everyone - 1
	}
	sum := sha256.Sum256(fmt.Appendf(nil, "%d %s %s", r.ProductID, r.Version, license.WithoutWWW(site.Host)))
	return int(binary.BigEndian.Uint64(sum[:]) % Everyone)
}

func (a Audience) canRun(r Release) bool {
	return !isTooOld(a.Runs.PHP, r.RequiresPHP) && !isTooOld(a.Runs.WordPress, r.Requires)
}

// isTooOld lets 6.8 be as good as 6.8.0, as WordPress does.
func isTooOld(running, required string) bool {
	return running != "" && required != "" && Compare(running, strings.TrimSuffix(required, ".0")) < 0
}

// among keeps the releases that are offered and can run.
func (a Audience) among(all []Release) []Release {
	return slices.DeleteFunc(all, func(r Release) bool { return !a.isOffered(r) || !a.canRun(r) })
}

// choose gives the highest of the releases that is offered and can run. If none can run it gives
// the highest that is offered, so that WordPress can tell what it needs. Without one it gives nil.
func (a Audience) choose(highestFirst []Release) *Release {
	i := slices.IndexFunc(highestFirst, func(r Release) bool { return a.isOffered(r) && a.canRun(r) })
	if i < 0 {
		i = slices.IndexFunc(highestFirst, a.isOffered)
	}
	if i < 0 {
		return nil
	}
	return &highestFirst[i]
}

// testedOn lets "Tested up to: 6.8" cover a site's 6.8.3, which WordPress would count as untested.
func testedOn(tested, running string) string {
	if branchOf(tested) == branchOf(running) && Compare(running, tested) > 0 {
		return running
	}
	return tested
}

// branchOf gives the first two numbers of a version of WordPress.
func branchOf(version string) [2]string {
	return [2]string(strings.Split(version+".0", "."))
}

// Offer is the release for an audience, as the protocols tell it.
type Offer struct {
	Release
	CanRun         bool
	ChangelogURL   string
	Icons, Banners map[string]string // URLs, by WordPress's names of their sizes
}

// Offer refuses with CodeNotFound if the product has no release for the audience.
func (s *Service) Offer(ctx context.Context, product *catalog.Product, audience Audience) (Offer, error) {
	all, err := s.outline(ctx, product)
	if err != nil {
		return Offer{}, err
	}
	chosen := audience.choose(all)
	if chosen == nil {
		return Offer{}, license.RefuseCustomer(license.CodeNotFound, phrase.New("{product} has no release to offer yet.", "product", product.Name))
	}
	release, err := s.byID(ctx, chosen.ID)
	if err != nil {
		return Offer{}, err
	}
	release.Tested = testedOn(release.Tested, audience.Runs.WordPress)
	isUsual := chosen == Audience{Beta: chosen.Beta}.choose(all)
	return Offer{
		Release: *release, CanRun: audience.canRun(*release), ChangelogURL: s.links.changelog(product, *release, isUsual),
		Icons: s.links.images(*release, icon), Banners: s.links.images(*release, banner),
	}, nil
}

// Choices is List for the releases that an audience is offered and can run.
func (s *Service) Choices(ctx context.Context, product *catalog.Product, audience Audience) ([]Release, error) {
	all, err := s.List(ctx, product)
	return audience.among(all), err
}

// Announced gives a version for its public changelog, once any site may have been offered it. An empty version is the channel's latest.
func (s *Service) Announced(ctx context.Context, product *catalog.Product, version string, beta bool) (Release, error) {
	if version == "" {
		offer, err := s.Offer(ctx, product, Audience{Beta: beta})
		return offer.Release, err
	}
	release, err := s.served(ctx, product, version)
	if err == nil && release.Rollout == 0 {
		return Release{}, errNoVersion(product, version)
	}
	return release, err
}
