package brand

import (
	"context"
	"maps"
	"slices"
	"strings"

	"keybridge/brand/language"
	"keybridge/internal/finding"
	"keybridge/internal/text"
	"keybridge/lifecycle/license"
	"keybridge/models"
)

// LanguageTagged refuses a tag that names none of the brand's languages.
func (b *Brand) LanguageTagged(tag string) (*language.Language, error) {
	if l := b.Languages.Find(tag); l != nil {
		return l, nil
	}
	return nil, license.Refuse(license.CodeNotFound, "There is no language %q.", text.Line(tag, 40))
}

// AddTranslation stores a .po file in place of the vendor's earlier one for its language, and gives that language.
func (s *Service) AddTranslation(ctx context.Context, upload []byte) (*language.Language, error) {
	file, err := language.Parse(upload)
	if err != nil {
		return nil, invalid("The translation cannot be used: %s.", strings.TrimSuffix(err.Error(), ";"))
	}
	if err := s.saveTranslation(ctx, models.Translation{Language: file.Tag, Content: file.Text}); err != nil {
		return nil, err
	}
	b, err := s.Current(ctx)
	if err != nil {
		return nil, err
	}
	return b.LanguageTagged(file.Tag)
}

// RemoveTranslation deletes the vendor's file for a language. A shipped translation is then back.
func (s *Service) RemoveTranslation(ctx context.Context, tag string) error {
	b, err := s.Current(ctx)
	if err != nil {
		return err
	}
	if b.Unreadable[tag] != nil {
		return s.deleteTranslation(ctx, tag)
	}
	l, err := b.LanguageTagged(tag)
	switch {
	case err != nil:
		return err
	case l.Own == nil:
		return license.Refuse(license.CodeNotFound, "You have added no file for %s.", l.Tag)
	case l == b.DefaultLanguage() && l.Shipped == nil && l.Tag != language.English.Tag:
		return license.Refuse(license.CodeConflict, "%s is the default language. Choose another first.", l.Name())
	}
	return s.deleteTranslation(ctx, l.Tag)
}

// Diagnose reports on each of the vendor's translations, which a new version's strings may have outdated.
func (s *Service) Diagnose(ctx context.Context) (findings []finding.Finding) {
	b, err := s.Current(ctx)
	if err != nil {
		return finding.One(finding.Failed, "They cannot be read: %s.", err)
	}
	for _, tag := range slices.Sorted(maps.Keys(b.Unreadable)) {
		findings = append(findings, finding.New(finding.Failed, "Your file for %s is not used: %s. Mend it, and run keybridge language add FILE.", tag, b.Unreadable[tag]))
	}
	for _, l := range b.Languages {
		if l.Own != nil {
			findings = append(findings, Review(l)...)
		}
	}
	return findings
}

// Review says what is wrong with the vendor's file for a language, or that nothing is.
func Review(l *language.Language) (findings []finding.Finding) {
	for _, fault := range l.Own.Faults {
		findings = append(findings, finding.New(finding.Warning, "%s: %s It is not used.", l.Tag, fault))
	}
	if missing := l.Missing(); missing > 0 {
		return append(findings, finding.New(finding.Warning, "%s is in use, with %s in English. keybridge language export %[1]s gives the file to complete.", l.Tag, text.Count(missing, "string")))
	}
	return append(findings, finding.New(finding.OK, "%s is in use, and complete.", l.Tag))
}
