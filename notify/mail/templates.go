package mail

import (
	"cmp"
	"context"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"keybridge/brand/language"
	"keybridge/internal/phrase"
	"keybridge/internal/text"
	"keybridge/lifecycle/license"
	"keybridge/models"
)

// The lengths of the longest subject and opening text, in characters.
const (
	MaxSubjectLength = 150
	MaxOpeningLength = 2000
)

// Text is the parts of a mail that the vendor can edit, with their placeholders.
type Text struct{ Subject, Opening string }

// Template is one mail in one language.
type Template struct {
	*Wording
	Text     // the one in use
	Standard Text
	Language *language.Language
}

// Edited reports whether the vendor has changed it.
func (t Template) Edited() bool {
	return t.Text != t.Standard
}

func templateOf(w *Wording, l *language.Language, stored models.MailTemplate) Template {
	standard := Text{Subject: l.Translate(w.subject), Opening: l.Translate(w.opening)}
	return Template{
		Wording: w, Language: l, Standard: standard,
		Text: Text{Subject: cmp.Or(stored.Subject, standard.Subject), Opening: cmp.Or(stored.Opening, standard.Opening)},
	}
}

func (s *Service) template(ctx context.Context, w *Wording, l *language.Language) (Template, error) {
	stored, err := readTemplate(s.db.Read(ctx), w.Name, l.Tag)
	return templateOf(w, l, stored), err
}

// Templates lists every mail in a language. Without a tag that is the default one.
func (s *Service) Templates(ctx context.Context, tag string) ([]Template, error) {
	l, err := s.languageTagged(ctx, tag)
	if err != nil {
		return nil, err
	}
	all := make([]Template, len(wordings))
	for i, w := range wordings {
		if all[i], err = s.template(ctx, w, l); err != nil {
			return nil, err
		}
	}
	return all, nil
}

// Template gives one mail in a language.
func (s *Service) Template(ctx context.Context, name, tag string) (Template, error) {
	i := slices.IndexFunc(wordings, func(w *Wording) bool { return w.Name == name })
	if i < 0 {
		return Template{}, license.Refuse(license.CodeNotFound, "There is no mail %q.", text.Line(name, 40))
	}
	l, err := s.languageTagged(ctx, tag)
	if err != nil {
		return Template{}, err
	}
	return s.template(ctx, wordings[i], l)
}

func (s *Service) languageTagged(ctx context.Context, tag string) (*language.Language, error) {
	b, err := s.brand.Current(ctx)
	switch {
	case err != nil:
		return nil, err
	case tag == "":
		return b.DefaultLanguage(), nil
	}
	return b.LanguageTagged(tag)
}

// With gives the template with what an admin has typed, or refuses that.
func (t Template) With(typed Text) (Template, error) {
	t.Subject = strings.TrimSpace(typed.Subject)
	t.Opening = strings.TrimSpace(strings.NewReplacer("\r\n", "\n", "\r", "\n", "\t", " ").Replace(typed.Opening))
	if strings.ContainsAny(t.Subject, "\r\n\u0085\u2028\u2029") {
		return t, invalid("The subject must be one line.")
	}
	return t, cmp.Or(t.check("The subject", t.Subject, MaxSubjectLength), t.check("The opening text", t.Opening, MaxOpeningLength))
}

func (w *Wording) check(part, typed string, longest int) error {
	found, paired := phrase.Placeholders(typed)
	isControl := func(r rune) bool { return unicode.IsControl(r) && r != '\n' }
	switch length := utf8.RuneCountInString(typed); {
	case length == 0:
		return invalid("%s is empty. To get the standard one back, reset the mail.", part)
	case strings.TrimSpace(phrase.Fill(typed, phrase.English, "name", "", "vendor", "", "support_email", "")) == "":
		return invalid("%s needs some words of its own, because that placeholder can be empty.", part)
	case length > longest:
		return invalid("%s has %d characters, and the limit is %d.", part, length, longest)
	case !utf8.ValidString(typed), strings.ContainsFunc(typed, isControl):
		return invalid("%s has a character that is not text.", part)
	case !paired:
		return invalid("%s has a brace without its partner. Write a placeholder like {vendor}, and use braces for nothing else.", part)
	}
	var known []string
	for _, p := range w.Placeholders() {
		known = append(known, p.Name)
	}
	for _, name := range found {
		if !slices.Contains(known, name) {
			return invalid("%s has the unknown placeholder {%s}. This mail has {%s}. Its key and its link follow the opening text by themselves.",
				part, text.Line(name, 40), strings.Join(known, "}, {"))
		}
	}
	return nil
}

// SaveTemplate stores what With has given. A part that is the standard one is not stored, so that it follows a corrected translation.
func (s *Service) SaveTemplate(ctx context.Context, t Template) error {
	row := models.MailTemplate{Mail: t.Name, Language: t.Language.Tag}
	if t.Subject != t.Standard.Subject {
		row.Subject = t.Subject
	}
	if t.Opening != t.Standard.Opening {
		row.Opening = t.Opening
	}
	return s.writeTemplate(ctx, row)
}

// ResetTemplate brings the standard text back.
func (s *Service) ResetTemplate(ctx context.Context, t Template) error {
	t.Text = t.Standard
	return s.SaveTemplate(ctx, t)
}

func invalid(format string, args ...any) error {
	return license.Refuse(license.CodeInvalidRequest, format, args...)
}
