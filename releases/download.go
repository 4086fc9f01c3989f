package releases

import (
	"context"
	"time"

	"keybridge/internal/phrase"
	"keybridge/internal/text"
	"keybridge/lifecycle/catalog"
	"keybridge/lifecycle/license"
	"keybridge/models"
)

// Check refuses a license that may not download a product, in words for its customer.
// Unlike validation it knows no grace. Without a site in the ask, no seat is needed.
func Check(l license.License, ask license.Ask, now time.Time) error {
	switch {
	case !l.Covers(ask.Product):
		return license.RefuseCustomer(license.CodeLicenseInvalid, phrase.New("This license key is not valid for this product."))
	case l.Blocked.Covers(ask.Site.Host):
		return license.ErrBlocked()
	case l.StatusAt(now) == license.Cancelled:
		return license.RefuseCustomer(license.CodeLicenseInvalid, phrase.New("This license has been cancelled, so it gets no updates."))
	case l.Held:
		return license.RefuseCustomer(license.CodeLicenseInvalid, phrase.New("This license is suspended, so it gets no updates."))
	case l.ExpiredAt(now):
		return license.RefuseCustomer(license.CodeExpired, phrase.New("This license has expired. Renew it to get updates."))
	case ask.Site.Host != "" && !l.HasSeat(ask.Site.Host, ask.Product):
		return license.Refuse(CodeNoSeat, "This license is not activated on %s. Activate it there to get updates.", ask.Site.Host)
	}
	return nil
}

// Shelf is the versions of a product that its customers can download.
type Shelf struct {
	Product *catalog.Product
	Latest  Release
	Older   []Release // the highest first
}

// Available lists what a license's owner can download, for each of its products that has a release.
func (s *Service) Available(ctx context.Context, l license.License) (available []Shelf, err error) {
	if license.Judge(l, license.Ask{}, s.licenses.Now()) != license.Valid {
		return nil, nil
	}
	for _, product := range l.Plan.Product.Parts {
		all, err := s.outline(ctx, product)
		if err != nil {
			return nil, err
		}
		if offered := (Audience{}).among(all); len(offered) > 0 {
			available = append(available, Shelf{Product: product, Latest: offered[0], Older: offered[1:]})
		}
	}
	return available, nil
}

// Request asks for a release's file.
type Request struct {
	Audience        // without a site it is a customer, who needs no seat
	Product  string // a slug
	IP       string // of the caller
	Version  string // empty is the one that the audience is offered
}

// Link is a URL that gives anyone a release's file, for five minutes.
type Link struct {
	URL       string
	ExpiresAt time.Time
	Release   Release
}

// Download checks the license, logs the download, and gives the file's URL.
func (s *Service) Download(ctx context.Context, l license.License, request Request) (Link, error) {
	now := s.licenses.Now()
	if err := Check(l, license.Ask{Site: request.Site, Product: request.Product}, now); err != nil {
		return Link{}, err
	}
	if err := s.licenses.BeginTerm(ctx, "a download", l); err != nil {
		return Link{}, err
	}
	release, err := s.requested(ctx, l.Product(request.Product), request)
	if err != nil {
		return Link{}, err
	}
	link := Link{ExpiresAt: now.Add(fileLinkLife), Release: release}
	if link.URL, err = s.storage.url(ctx, release.File, link.ExpiresAt); err != nil {
		return Link{}, err
	}
	// The file's URL names no license, and is fetched in ranges or from a bucket. So this is what counts as the download.
	return link, s.logDownload(ctx, models.Download{
		LicenseID: l.ID, ProductID: release.ProductID, Version: release.Version,
		Site: request.Site.Host, IP: text.Line(request.IP, 64), At: now,
	})
}

func (s *Service) requested(ctx context.Context, product *catalog.Product, request Request) (Release, error) {
	if err := refuseBundle(product); err != nil {
		return Release{}, err
	}
	if request.Version == "" {
		offer, err := s.Offer(ctx, product, request.Audience)
		return offer.Release, err
	}
	return s.served(ctx, product, request.Version)
}

// served finds a version by name, whatever its channel and its rollout.
func (s *Service) served(ctx context.Context, product *catalog.Product, version string) (Release, error) {
	release, err := byVersion(s.db.Read(ctx), product.ID, version)
	switch {
	case err != nil:
		return Release{}, err
	case release == nil:
		return Release{}, errNoVersion(product, version)
	case release.WithdrawnAt != nil:
		return Release{}, license.RefuseCustomer(license.CodeNotFound,
			phrase.New("Version {version} of {product} has been withdrawn.", "version", release.Version, "product", product.Name))
	}
	return *release, nil
}

// Download is a logged download, with its product.
type Download struct {
	models.Download
	Product *catalog.Product `gorm:"-"`
}

// Downloads lists a license's downloads, newest first.
func (s *Service) Downloads(ctx context.Context, licenseID int64, page models.Page) (models.List[Download], error) {
	list, err := s.downloadsOf(ctx, licenseID, page)
	if err != nil {
		return list, err
	}
	if len(list.Rows) == 0 {
		_, err := s.query.Record(ctx, licenseID) // refuses the id of no license
		return list, err
	}
	catalog, err := s.licenses.Catalog(ctx)
	if err != nil {
		return list, err
	}
	for i := range list.Rows {
		list.Rows[i].Product = catalog.ProductByID(list.Rows[i].ProductID)
	}
	return list, nil
}
