package brand

import (
	"context"
	"strings"
	"unicode/utf8"

	"keybridge/internal/text"
	"keybridge/lifecycle/customer"
	"keybridge/lifecycle/license"
	"keybridge/models"
)

// MaxNameLength is in characters.
const MaxNameLength = 80

// Change is an edit of the settings. Nil leaves one as it is, and "" brings back its default.
type Change struct {
	Name, Color, SupportEmail, Language *string
}

// Edit makes all of a change, or none of it.
func (s *Service) Edit(ctx context.Context, change Change) error {
	b, err := s.Current(ctx)
	if err != nil {
		return err
	}
	columns := map[string]any{}
	for _, field := range []struct {
		column string
		typed  *string
		parse  func(string) (string, error)
	}{
		{"name", change.Name, parseName},
		{"color", change.Color, func(typed string) (string, error) {
			color, err := ParseColor(typed)
			return string(color), err
		}},
		{"support_email", change.SupportEmail, func(typed string) (string, error) { return customer.ParseEmail("The support address", typed) }},
		{"language", change.Language, b.parseLanguage},
	} {
		if field.typed == nil {
			continue
		}
		value := strings.TrimSpace(*field.typed)
		if value != "" {
			if value, err = field.parse(value); err != nil {
				return err
			}
		}
		columns[field.column] = value
	}
	return s.update(ctx, columns)
}

func parseName(typed string) (string, error) {
	switch {
	case utf8.RuneCountInString(typed) > MaxNameLength:
		return "", invalid("The name may have at most %d characters.", MaxNameLength)
	case text.Line(typed, MaxNameLength) != typed:
		return "", invalid("The name must be one line of text.")
	}
	return typed, nil
}

func (b *Brand) parseLanguage(typed string) (string, error) {
	if l := b.Languages.Find(typed); l != nil {
		return l.Tag, nil
	}
	var tags []string
	for _, l := range b.Languages {
		tags = append(tags, l.Tag)
	}
	return "", invalid("The language must be one of %s. Add a translation for any other.", strings.Join(tags, ", "))
}

// SetLogo takes a picture in any usual format but SVG.
func (s *Service) SetLogo(ctx context.Context, upload []byte) error {
	redrawn, err := redraw(upload)
	if err != nil {
		return err
	}
	return s.update(ctx, map[string]any{"logo": redrawn})
}

// RemoveLogo succeeds also if there is none.
func (s *Service) RemoveLogo(ctx context.Context) error {
	return s.update(ctx, map[string]any{"logo": nil})
}

// theBrand is the one row of its table.
func theBrand() *models.Brand {
	return &models.Brand{ID: 1}
}

func invalid(format string, args ...any) error {
	return license.Refuse(license.CodeInvalidRequest, format, args...)
}
