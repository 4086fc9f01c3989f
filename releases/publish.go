package releases

import (
	"cmp"
	"context"
	"crypto/sha256"
	"crypto/sha512"
	"encoding/hex"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"log/slog"
	"os"
	"path"
	"slices"
	"strings"

	"gorm.io/gorm"

	"keybridge/internal/disk"
	"keybridge/lifecycle/catalog"
	"keybridge/lifecycle/license"
)

// Options is how a zip is published.
type Options struct {
	Rollout    *int64 // nil is everyone
	Signatures string // what SigningKey.Sign gave, for each key
	Force      bool   // publish even what would hurt sites
}

// Published is a release that has been stored, with what its vendor should know.
type Published struct {
	Release
	Warnings []string
}

// Publish checks a zip and stores it as a version of a product. Publishing the same zip again is no error: it reads
// the zip anew, brings back a withdrawn release and a lost file, and keeps the rollout and signatures unless they are given.
func (s *Service) Publish(ctx context.Context, productSlug string, zip io.Reader, options Options) (Published, error) {
	product, err := s.Product(ctx, productSlug)
	if err != nil {
		return Published{}, err
	}
	if err := checkRollout(options.Rollout); err != nil {
		return Published{}, err
	}
	file, err := s.local.temporary()
	if err != nil {
		return Published{}, err
	}
	defer disk.Discard(file)
	_ = os.Remove(file.Name()) // where an open file needs no name, not even a crash leaves it behind

	got, err := receive(file, zip)
	if err != nil {
		return Published{}, err
	}
	ctx, cancel := context.WithTimeout(ctx, storeTimeout)
	defer cancel()
	d, err := s.check(ctx, product, got, options)
	if err != nil {
		return Published{}, err
	}
	if err := s.storage.put(ctx, d.File, got.content); err != nil {
		// Another upload of this zip may have lost a race, and removed the folder meanwhile.
		if _, refusal := sameRelease(s.db.Read(ctx), d.Release); license.CodeOf(refusal) != "" {
			return Published{}, refusal
		}
		return Published{}, fmt.Errorf("cannot store the zip in %s: %w", s.storage, err)
	}
	recorded, err := s.record(ctx, d)
	return Published{Release: recorded, Warnings: d.warnings}, err
}

// received is a zip that has arrived.
type received struct {
	content *io.SectionReader
	sha256  string
	sha384  []byte
}

func receive(file *os.File, zip io.Reader) (received, error) {
	short, long := sha256.New(), sha512.New384()
	size, err := io.Copy(io.MultiWriter(file, short, long), io.LimitReader(zip, MaxZipBytes+1))
	if _, isDisk := errors.AsType[*fs.PathError](err); isDisk {
		return received{}, err
	}
	if err != nil {
		return received{}, invalid("The zip did not arrive in full.")
	}
	return received{content: io.NewSectionReader(file, 0, size), sha256: hex.EncodeToString(short.Sum(nil)), sha384: long.Sum(nil)}, CheckSize(size)
}

// check gives the release that a zip would become, or the reason why it cannot.
func (s *Service) check(ctx context.Context, product *catalog.Product, got received, options Options) (description, error) {
	zip, err := openArchive(ctx, got.content, got.content.Size(), product.Slug)
	if err != nil {
		return description{}, err
	}
	d, err := describe(zip, product)
	if err != nil {
		return d, err
	}
	// With the hash in the path, uploads that race for one version never write to each other's file.
	d.Size, d.SHA256, d.Rollout = got.content.Size(), got.sha256, Everyone
	d.File = path.Join(filesFolder, product.Slug, d.SHA256, fileName(product, d.Version))
	if d.Signatures, err = checkSignatures(options.Signatures, got.sha384); err != nil {
		return d, err
	}
	known, err := sameRelease(s.db.Read(ctx), d.Release)
	if err != nil {
		return d, err
	}
	if known != nil {
		d.Rollout, d.Signatures = known.Rollout, cmp.Or(d.Signatures, known.Signatures)
	}
	if options.Rollout != nil {
		d.Rollout = int(*options.Rollout)
	}
	r, err := s.review(ctx, product, d.Release)
	if err != nil {
		return d, err
	}
	// A zip that was let through once is let through again, unless it comes with other signatures.
	isSettled := known != nil && d.Signatures == known.Signatures
	if harms := r.harms(); len(harms) > 0 && !options.Force && !isSettled {
		return d, invalid("%s If you mean it, force the release.", strings.Join(harms, " "))
	}
	d.warnings = slices.Concat(r.harms(), r.surprises(), d.warnings)
	return d, nil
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

// record stores a release whose file is in place. Of two uploads that race, the second sees the first.
func (s *Service) record(ctx context.Context, d description) (release Release, err error) {
	err = s.db.Write(ctx, func(tx *gorm.DB) error {
		if err := s.licenses.HoldProduct(tx, d.ProductID); err != nil {
			return err
		}
		known, err := sameRelease(tx, d.Release)
		if err != nil {
			return err
		}
		release = d.Release
		if release.PublishedAt = s.licenses.Now(); known != nil {
			release.ID, release.PublishedAt = known.ID, known.PublishedAt
		}
		return saveRelease(tx, &release, d.images)
	})
	// After any other error the row may have been committed, so the file stays.
	if license.CodeOf(err) == license.CodeConflict {
		if err := s.storage.remove(ctx, d.File); err != nil && !errors.Is(err, fs.ErrNotExist) {
			slog.Warn("a refused release stays in the storage", "file", d.File, "error", err)
		}
	}
	return release, err
}
