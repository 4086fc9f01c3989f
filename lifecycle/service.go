// Package lifecycle changes licenses: it issues them, moves them between states, and gives and releases seats.
// It is the only writer of entitlements, licenses, activations and events.
package lifecycle

import (
	"context"
	"math/rand/v2"
	"sync/atomic"
	"time"

	"keybridge/internal/clock"
	"keybridge/lifecycle/catalog"
	"keybridge/lifecycle/license"
	"keybridge/models"
)

const day = 24 * time.Hour

// Rules are the settings that an installation may choose.
type Rules struct {
	Grace          time.Duration
	AutoDeactivate bool
	StripWWW       bool
	ShopURL        string // empty is the first shop that delivers
}

// Service changes licenses.
type Service struct {
	db       *models.DB
	clock    *clock.Clock
	rules    Rules
	www      license.WWW
	vault    *Vault
	catalog  atomic.Pointer[catalog.Catalog]
	seen     sightings
	attempts attempts
	origin   atomic.Int64 // marks the events of this process
	changed  func(licenseID int64)
	verdicts map[license.Verdict]*atomic.Uint64
}

// New checks that the secret fits the database, and loads the catalog.
func New(ctx context.Context, db *models.DB, clock *clock.Clock, secrets Secrets, rules Rules) (*Service, error) {
	vault, err := openVault(ctx, db, secrets)
	if err != nil {
		return nil, err
	}
	s := &Service{db: db, clock: clock, rules: rules, vault: vault, changed: func(int64) {}, verdicts: map[license.Verdict]*atomic.Uint64{}}
	for _, verdict := range []license.Verdict{license.Invalid, license.Revoked, license.Lapsed, license.SiteNotActivated, license.InGrace, license.Valid} {
		s.verdicts[verdict] = &atomic.Uint64{}
	}
	if rules.StripWWW {
		s.www = license.OneSite
	}
	s.origin.Store(rand.Int64())
	if _, err := s.Catalog(ctx); err != nil {
		return nil, err
	}
	if err := s.addMissingReferences(ctx); err != nil {
		return nil, err
	}
	return s, s.joinRehearsal(ctx)
}

// Now is the time by which licenses live.
func (s *Service) Now() time.Time {
	return s.clock.Now()
}

// Rules are those that the Service was made with.
func (s *Service) Rules() Rules {
	return s.rules
}

// Vault encrypts and signs with the installation's secret.
func (s *Service) Vault() *Vault {
	return s.vault
}

// ParseSite reads a bare host or a URL. field names the input in a refusal.
func (s *Service) ParseSite(field, input string) (license.Site, error) {
	site, err := license.ParseSite(input, s.rules.StripWWW)
	return site, refuseSite(field, err)
}

// ParseAnySite is ParseSite for a host with any ending.
func (s *Service) ParseAnySite(field, input string) (license.Site, error) {
	site, err := license.ParseAnySite(input, s.rules.StripWWW)
	return site, refuseSite(field, err)
}

// CheckEnding refuses a site of ParseAnySite that ParseSite would, unless the license has had a seat there.
func CheckEnding(field string, l license.License, site license.Site) error {
	return refuseSite(field, l.CheckEnding(site))
}

func refuseSite(field string, fault error) error {
	if fault == nil {
		return nil
	}
	return license.Refuse(license.CodeInvalidRequest, "%s %s.", field, fault)
}
