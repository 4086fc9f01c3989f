package mail

import (
	"context"
	"log/slog"
	"strconv"
	"time"

	"keybridge/lifecycle/alert"
	"keybridge/models"
)

// finishSent remembers a mail that has gone until the database knows that too, or a full disk would have it sent at every round.
func (s *Service) finishSent(ctx context.Context, mail models.Mail, d draft) error {
	s.sent.Store(mail.Token, d)
	if err := s.finish(ctx, mail, d); err != nil {
		return err
	}
	s.sent.Delete(mail.Token)
	return nil
}

// finishUnanswered counts a mail as sent, because a server that has the final dot nearly always delivers.
// A key must not get lost in silence, so an admin is told.
func (s *Service) finishUnanswered(ctx context.Context, mail models.Mail, d draft) error {
	slog.Warn("stopped before the SMTP server answered a mail, which counts as sent", "kind", mail.Kind, "license", mail.LicenseID)
	if err := s.finishSent(ctx, mail, d); err != nil || !isKeyMail(mail.Kind) {
		return err
	}
	ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), 5*time.Second)
	defer cancel()
	return s.licenses.Raise(ctx, alert.Alert{
		Kind: AlertKeyNotSent, Subject: strconv.FormatInt(mail.LicenseID, 10), LicenseID: mail.LicenseID, Recurs: true,
		Message: "Keybridge stopped before the SMTP server confirmed the mail with the key of " + alert.License +
			". It has probably arrived. If not, resend the key from the license's page.",
	})
}
