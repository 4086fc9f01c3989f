package releases

import (
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"io"
	"path"
	"strings"

	"keybridge/internal/disk"
	"keybridge/internal/finding"
)

// Diagnose writes, reads and deletes a file in the storage, and looks there for each product's latest release.
func (s *Service) Diagnose(ctx context.Context) []finding.Finding {
	upload, err := s.local.temporary()
	if err != nil {
		return []finding.Finding{finding.New(finding.Failed, "Uploads cannot be received: %s. Let Keybridge write to KEYBRIDGE_DATA_DIR.", err)}
	}
	disk.Discard(upload)
	if err := s.probe(ctx); err != nil {
		remedy := "Check its permissions and its free space."
		if _, isBucket := s.storage.(bucket); isBucket {
			remedy = "Check the KEYBRIDGE_S3_ settings, and that the key may write, read and delete objects."
		}
		return []finding.Finding{finding.New(finding.Failed, "In %s, %s. %s", s.storage, strings.TrimSuffix(err.Error(), "."), remedy)}
	}
	findings := []finding.Finding{finding.New(finding.OK, "A file was written, read and deleted in %s.", s.storage)}
	lost, err := s.lostFiles(ctx)
	if err != nil {
		lost = append(lost, finding.New(finding.Failed, "The releases cannot be read: %s.", err))
	}
	return append(findings, lost...)
}

func (s *Service) probe(ctx context.Context) error {
	content := rand.Text()
	file := path.Join(filesFolder, ".doctor-"+content, "probe")
	if err := s.storage.put(ctx, file, io.NewSectionReader(strings.NewReader(content), 0, int64(len(content)))); err != nil {
		return fmt.Errorf("a file cannot be written: %w", err)
	}
	read, readErr := s.startOf(ctx, file, len(content))
	removeErr := s.storage.remove(ctx, file)
	switch {
	case readErr != nil:
		return fmt.Errorf("a file cannot be read: %w", readErr)
	case read != content:
		return errors.New("a file comes back changed")
	case removeErr != nil:
		return fmt.Errorf("a file cannot be deleted: %w", removeErr)
	}
	return nil
}

func (s *Service) startOf(ctx context.Context, file string, length int) (string, error) {
	content, err := s.storage.open(ctx, file)
	if err != nil {
		return "", err
	}
	defer func() { _ = content.Close() }()
	start, err := io.ReadAll(io.LimitReader(content, int64(length)))
	return string(start), err
}

func (s *Service) lostFiles(ctx context.Context) (lost []finding.Finding, err error) {
	catalog, err := s.licenses.Catalog(ctx)
	if err != nil {
		return nil, err
	}
	for _, product := range catalog.Products {
		all, err := s.List(ctx, product)
		if err != nil {
			return lost, err
		}
		latest := Audience{}.choose(all)
		if latest == nil {
			continue
		}
		if _, err := s.startOf(ctx, latest.File, 1); err != nil {
			lost = append(lost, finding.New(finding.Failed, "%s %s cannot be read from %s: %s. Publish the same zip again.",
				product.Slug, latest.Version, s.storage, strings.TrimSuffix(err.Error(), ".")))
		}
	}
	return lost, nil
}
