package releases

import (
	"context"
	"time"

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
		return license.Refuse(license.CodeLicenseInvalid, "This license key is not valid for this product.")
	case l.StatusAt(now) == license.Cancelled:
		return license.Refuse(license.CodeLicenseInvalid, "This license has been cancelled, so it gets no updates.")
	case l.Held:
		return license.Refuse(license.CodeLicenseInvalid, "This license is suspended, so it gets no updates.")
	case l.ExpiredAt(now):
		return license.Refuse(license.CodeExpired, "This license has expired. Renew it to get updates.")
	case ask.Site.Host != "" && !l.HasSeat(ask.Site.Host, ask.Product):
		return license.Refuse(CodeNoSeat, "This license is not activated on %s. Activate it there to get updates.", ask.Site.Host)
	}
	return nil
}

// Newest is the latest version of a product.
type Newest struct {
	Product *catalog.Product
	Version string
}

// Available lists what a license's owner can download: of each of its products that has a release, the latest.
func (s *Service) Available(ctx context.Context, l license.License) (available []Newest, err error) {
	if license.Judge(l, license.Ask{}, s.licenses.Now()) != license.Valid {
		return nil, nil
	}
	for _, product := range l.Plan.Product.Parts {
		latest, err := s.Latest(ctx, product, false)
		if err != nil {
			return nil, err
		}
		if latest != nil {
			available = append(available, Newest{Product: product, Version: latest.Version})
		}
	}
	return available, nil
}

// Request asks for a release's file.
type Request struct {
	Product string       // a slug
	IP      string       // of the caller
	Site    license.Site // the zero Site is a customer, who needs no seat
	Version string       // empty is the latest
	Beta    bool         // whether the latest may be a beta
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
	release, err := s.requested(ctx, l.Product(request.Product), request)
	if err != nil {
		return Link{}, err
	}
	link := Link{ExpiresAt: now.Add(fileLinkLife), Release: *release}
	if link.URL, err = s.storage.url(ctx, release.File, link.ExpiresAt); err != nil {
		return Link{}, err
	}
	// The file's URL names no license, and is fetched in ranges or from a bucket. So this is what counts as the download.
	return link, s.logDownload(ctx, models.Download{
		LicenseID: l.ID, ProductID: release.ProductID, Version: release.Version,
		Site: request.Site.Host, IP: text.Line(request.IP, 64), At: now,
	})
}

func (s *Service) requested(ctx context.Context, product *catalog.Product, request Request) (*Release, error) {
	if err := refuseBundle(product); err != nil {
		return nil, err
	}
	if request.Version == "" {
		return s.Offered(ctx, product, request.Beta)
	}
	release, err := byVersion(s.db.Read(ctx), product.ID, request.Version)
	switch {
	case err != nil:
		return nil, err
	case release == nil:
		return nil, errNoVersion(product, request.Version)
	case release.WithdrawnAt != nil:
		return nil, license.Refuse(license.CodeNotFound, "Version %s of %s has been withdrawn.", release.Version, product.Name)
	}
	return release, nil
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
