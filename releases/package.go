package releases

import (
	"context"
	"encoding/base64"
	"fmt"
	"net/url"
	"strconv"

	"keybridge/lifecycle/license"
)

// PackageURL gives the URL that WordPress stores until it installs the update. It grants nothing
// by itself: the license and the site's seat are checked when it is fetched.
func (s *Service) PackageURL(ctx context.Context, l license.License, site license.Site, release Release) (string, error) {
	mark, err := s.keyMark(ctx, l.ID)
	if err != nil {
		return "", err
	}
	return s.links.make(packagePath, release.File, s.licenses.Now().Add(packageLinkLife),
		strconv.FormatInt(l.ID, 10), mark, strconv.FormatInt(release.ID, 10), url.QueryEscape(site.Host)), nil
}

// OpenPackage reads the last two segments of a package URL, and gives what to pass to Download.
func (s *Service) OpenPackage(ctx context.Context, token, name string) (license.License, Request, error) {
	fields, expires, err := s.links.read(packagePath, token, name)
	if err != nil {
		return license.License{}, Request{}, err
	}
	if !s.licenses.Now().Before(expires) {
		return license.License{}, Request{}, license.Refuse(CodeGone, "This download link has run out. Check for updates again.")
	}
	// The signature says that PackageURL wrote these.
	licenseID, _ := strconv.ParseInt(fields[0], 10, 64)
	releaseID, _ := strconv.ParseInt(fields[2], 10, 64)
	host, _ := url.QueryUnescape(fields[3])

	l, err := s.holder(ctx, licenseID, fields[1])
	if err != nil {
		return l, Request{}, err
	}
	release, err := s.byID(ctx, releaseID)
	if err != nil {
		return l, Request{}, err
	}
	// A rollout that is set back to 0 must also stop the sites that have heard of it.
	if release == nil || release.WithdrawnAt != nil || release.Rollout == 0 {
		return l, Request{}, license.Refuse(CodeGone, "This version has been withdrawn. Check for updates again.")
	}
	catalog, err := s.licenses.Catalog(ctx)
	if err != nil {
		return l, Request{}, err
	}
	return l, Request{Product: catalog.ProductByID(release.ProductID).Slug, Audience: Audience{Site: license.Site{Host: host}}, Version: release.Version}, nil
}

// holder reads a license, unless its key has been replaced since it had the mark.
func (s *Service) holder(ctx context.Context, licenseID int64, mark string) (license.License, error) {
	present, err := s.keyMark(ctx, licenseID)
	if err != nil {
		return license.License{}, err
	}
	if present != mark {
		return license.License{}, license.Refuse(license.CodeLicenseInvalid, "This license has a new key. Enter it, and check for updates again.")
	}
	record, err := s.query.Record(ctx, licenseID)
	return record.License, err
}

// keyMark changes with a license's key, and gives nothing of it away.
func (s *Service) keyMark(ctx context.Context, licenseID int64) (string, error) {
	hash, err := s.keyHash(ctx, licenseID)
	if err != nil {
		return "", fmt.Errorf("license %d: %w", licenseID, err)
	}
	return base64.RawURLEncoding.EncodeToString(s.links.vault.Sign("key mark", string(hash))[:9]), nil
}
