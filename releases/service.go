// Package releases publishes the zips of plugins and themes, and hands them to those whose license allows it.
package releases

import (
	"context"
	"path/filepath"
	"strconv"

	"keybridge/config"
	"keybridge/internal/phrase"
	"keybridge/internal/text"
	"keybridge/lifecycle"
	"keybridge/lifecycle/catalog"
	"keybridge/lifecycle/license"
	"keybridge/lifecycle/query"
	"keybridge/models"
)

// The refusals that only releases give.
const (
	CodeNoSeat   license.Code = "domain_not_activated"
	CodeTooLarge license.Code = "too_large"
	CodeBadLink  license.Code = "link_invalid"
	CodeGone     license.Code = "gone"
)

// Release is one version of a product.
type Release = models.Release

// Service publishes, lists and hands out releases.
type Service struct {
	db       *models.DB
	licenses *lifecycle.Service
	query    *query.Reader
	links    links
	local    folder // where uploads wait, and where files stay unless there is a bucket
	storage  storage
}

// New touches neither the disk nor the network.
func New(db *models.DB, licenses *lifecycle.Service, query *query.Reader, settings config.Settings) (*Service, error) {
	s := &Service{db: db, licenses: licenses, query: query, links: links{base: settings.URL, vault: licenses.Vault()}}
	s.local = folder{root: filepath.Clean(settings.DataDir), links: s.links}
	if settings.S3 == nil {
		s.storage = s.local
		return s, nil
	}
	var err error
	s.storage, err = newBucket(*settings.S3)
	return s, err
}

// Product finds a product that can have releases.
func (s *Service) Product(ctx context.Context, slug string) (*catalog.Product, error) {
	catalog, err := s.licenses.Catalog(ctx)
	if err != nil {
		return nil, err
	}
	product := catalog.Product(slug)
	if product == nil {
		return nil, license.Refuse(license.CodeNotFound, "The catalog has no product %q.", text.Line(slug, 100))
	}
	return product, refuseBundle(product)
}

func refuseBundle(product *catalog.Product) error {
	if len(product.Includes) == 0 {
		return nil
	}
	return invalid("%s is a bundle, which has no releases of its own. Name one of its products, such as %s.", product.Slug, product.Includes[0])
}

func errNoVersion(product *catalog.Product, version string) error {
	return license.RefuseCustomer(license.CodeNotFound,
		phrase.New("{product} has no version {version}.", "product", product.Name, "version", strconv.Quote(text.Line(version, license.MaxVersionLength))))
}

func invalid(format string, args ...any) error {
	return license.Refuse(license.CodeInvalidRequest, format, args...)
}
