// Package brand keeps how the vendor appears to customers: name, logo, color, support address and languages.
package brand

import (
	"cmp"
	"context"
	"log/slog"
	"sync/atomic"
	"time"

	"keybridge/brand/language"
	"keybridge/models"
)

// Brand is all of that at one moment. It is never changed.
type Brand struct {
	Settings
	Vendor    string // Name, or else the name of the sender of mail; it can be empty
	Logo      *Logo
	Languages language.Set
	// Unreadable says, by language, why a stored file is not used.
	Unreadable map[string]error

	version int64
}

// Settings is what an admin has typed. Each may be empty.
type Settings struct {
	Name         string
	Color        Color
	SupportEmail string
	Language     string // the tag of the default language
}

// DefaultLanguage is for a customer whose own is unknown, or is not offered.
func (b *Brand) DefaultLanguage() *language.Language {
	return cmp.Or(b.Languages.Find(b.Language), b.Languages.Find(language.English.Tag))
}

// Service reads and changes the brand.
type Service struct {
	db     *models.DB
	sender string
	known  atomic.Pointer[Brand]
}

// New makes a Service. sender is the name in KEYBRIDGE_MAIL_FROM.
func New(db *models.DB, sender string) *Service {
	return &Service{db: db, sender: sender}
}

// Current gives the brand as the database has it. Unless some node has changed it, that costs one small query.
func (s *Service) Current(ctx context.Context) (*Brand, error) {
	version, err := s.version(ctx)
	if err != nil {
		return nil, err
	}
	if known := s.known.Load(); known != nil && known.version == version {
		return known, nil
	}
	row, translations, err := s.load(ctx)
	if err != nil {
		return nil, err
	}
	b := s.assemble(row, translations)
	b.version = version
	s.known.Store(b)
	return b, nil
}

// Latest is Current for a page, which may have to say that the database is down. It then gives what was last known.
func (s *Service) Latest(ctx context.Context) *Brand {
	ctx, cancel := context.WithTimeout(ctx, 2*time.Second)
	defer cancel()
	if b, err := s.Current(ctx); err == nil {
		return b
	}
	if known := s.known.Load(); known != nil {
		return known
	}
	return s.assemble(models.Brand{}, nil)
}

func (s *Service) assemble(row models.Brand, translations []models.Translation) *Brand {
	b := &Brand{
		Settings: Settings{Name: row.Name, Color: Color(row.Color), SupportEmail: row.SupportEmail, Language: row.Language},
		Vendor:   cmp.Or(row.Name, s.sender), Logo: storedLogo(row.Logo), Unreadable: map[string]error{},
	}
	var files []*language.File
	for _, stored := range translations {
		file, err := language.Parse([]byte(stored.Content))
		if err != nil {
			slog.Warn("a translation cannot be read, and is not used", "language", stored.Language, "error", err)
			b.Unreadable[stored.Language] = err
			continue
		}
		files = append(files, file)
	}
	b.Languages = language.NewSet(files...)
	return b
}
