package releases

import (
	"context"
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"log/slog"
	"os"
	"path"
	"strings"

	"gorm.io/gorm"

	"keybridge/lifecycle/catalog"
	"keybridge/lifecycle/license"
)

// Publish checks a zip and stores it as a version of a product. Publishing the same zip again is
// no error: it brings back a withdrawn release, and a file that the storage has lost.
func (s *Service) Publish(ctx context.Context, productSlug string, zip io.Reader) (Release, error) {
	product, err := s.Product(ctx, productSlug)
	if err != nil {
		return Release{}, err
	}
	file, err := s.local.temporary()
	if err != nil {
		return Release{}, err
	}
	defer discard(file)
	_ = os.Remove(file.Name()) // where an open file needs no name, not even a crash leaves it behind

	size, sum, err := receive(file, zip)
	if err != nil {
		return Release{}, err
	}
	ctx, cancel := context.WithTimeout(ctx, storeTimeout)
	defer cancel()
	files, err := openArchive(ctx, file, size, product.Slug)
	if err != nil {
		return Release{}, err
	}
	release, err := describe(files, product)
	if err != nil {
		return Release{}, err
	}
	// With the hash in the path, uploads that race for one version never write to each other's file.
	release.Size, release.SHA256 = size, sum
	release.File = path.Join(filesFolder, product.Slug, sum, fileName(product, release.Version))
	if _, err := sameRelease(s.db.Read(ctx), release); err != nil {
		return Release{}, err
	}
	if err := s.storage.put(ctx, release.File, io.NewSectionReader(file, 0, size)); err != nil {
		// Another upload of this zip may have lost a race, and removed the folder meanwhile.
		_, refusal := sameRelease(s.db.Read(ctx), release)
		if license.CodeOf(refusal) != "" {
			return Release{}, refusal
		}
		return Release{}, fmt.Errorf("cannot store the zip in %s: %w", s.storage, err)
	}
	return s.record(ctx, release)
}

func receive(file io.Writer, zip io.Reader) (size int64, sum string, err error) {
	hash := sha256.New()
	size, err = io.Copy(io.MultiWriter(file, hash), io.LimitReader(zip, MaxZipBytes+1))
	if _, isDisk := errors.AsType[*fs.PathError](err); isDisk {
		return 0, "", err
	}
	if err != nil {
		return 0, "", invalid("The zip did not arrive in full.")
	}
	return size, hex.EncodeToString(hash.Sum(nil)), CheckSize(size)
}

// fileName is short and plain, because WordPress names its temporary file after it.
func fileName(product *catalog.Product, version string) string {
	return fmt.Sprintf("%.40s-%.20s.zip", product.Slug, strings.NewReplacer(" ", "-", "+", "-").Replace(version))
}

// sameRelease gives the release if it has been published before, and refuses if its version has other content.
func sameRelease(db *gorm.DB, release Release) (*Release, error) {
	known, err := byVersion(db, release.ProductID, release.Version)
	if known == nil || known.SHA256 == release.SHA256 {
		return known, err
	}
	version := release.Version
	if known.Version != version {
		version += ", which to WordPress is the same as " + known.Version + ","
	}
	return nil, license.Refuse(license.CodeConflict, "Version %s already exists with other content. Raise the Version header.", version)
}

// record leaves races to the unique index: the loser's transaction runs again, and then sees the winner.
func (s *Service) record(ctx context.Context, release Release) (recorded Release, err error) {
	err = s.db.Write(ctx, func(tx *gorm.DB) error {
		known, err := sameRelease(tx, release)
		if err != nil {
			return err
		}
		if known == nil {
			recorded = release
			recorded.PublishedAt = s.licenses.Now()
			return insertRelease(tx, &recorded)
		}
		recorded = *known
		recorded.WithdrawnAt = nil
		return setWithdrawn(tx, known.ID, nil)
	})
	// After any other error the row may have been committed, so the file stays.
	if license.CodeOf(err) == license.CodeConflict {
		if err := s.storage.remove(ctx, release.File); err != nil && !errors.Is(err, fs.ErrNotExist) {
			slog.Warn("a refused release stays in the storage", "file", release.File, "error", err)
		}
	}
	return recorded, err
}

// Withdraw stops offering and serving a version. Its file stays, and its version stays taken.
func (s *Service) Withdraw(ctx context.Context, productSlug, version string) (withdrawn Release, err error) {
	product, err := s.Product(ctx, productSlug)
	if err != nil {
		return Release{}, err
	}
	err = s.db.Write(ctx, func(tx *gorm.DB) error {
		release, err := byVersion(tx, product.ID, version)
		switch {
		case err != nil:
			return err
		case release == nil:
			return errNoVersion(product, version)
		}
		if withdrawn = *release; withdrawn.WithdrawnAt != nil {
			return nil
		}
		withdrawn.WithdrawnAt = new(s.licenses.Now())
		return setWithdrawn(tx, release.ID, withdrawn.WithdrawnAt)
	})
	return withdrawn, err
}
