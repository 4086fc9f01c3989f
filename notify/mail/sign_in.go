package mail

import (
	"context"

	"keybridge/brand"
	"keybridge/brand/language"
	"keybridge/models"
)

func (s *Service) draftSignIn(ctx context.Context, mail models.Mail) (draft, error) {
	url, err := s.licenses.Vault().Open(mail.Sealed)
	if err != nil {
		return draft{}, err
	}
	v := voice{
		Language: language.English, brand: &brand.Brand{Vendor: s.settings.Mail.From.Name},
		text: Text{Subject: "Sign in to the Keybridge dashboard", Opening: "Use this link to open the dashboard."},
	}
	if mail.Kind == kindPortalLink {
		if v, err = s.voiceFor(ctx, wordSignIn, mail.Language); err != nil {
			return draft{}, err
		}
	}
	return draft{to: mail.Recipient, letter: v.signInLetter(url)}, nil
}
