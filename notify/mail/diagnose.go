package mail

import (
	"context"
	"net"
	"strconv"

	"keybridge/internal/finding"
	"keybridge/models"
)

// Diagnose connects to the SMTP server and signs in, without sending, and reports the mail that waits.
func (s *Service) Diagnose(ctx context.Context) []finding.Finding {
	findings := []finding.Finding{s.checkServer(ctx)}
	backlog, err := s.Backlog(ctx)
	var failed *models.Mail
	if err == nil {
		failed, err = lastFailedMail(s.db.Read(ctx))
	}
	switch {
	case err != nil:
		findings = append(findings, finding.New(finding.Failed, "The waiting mail cannot be read: %s.", err))
	case failed != nil:
		findings = append(findings, finding.New(finding.Warning, "Mails waiting: %d. Each is tried for 7 days. One failed with: %s", backlog, failed.LastError))
	case backlog > 0:
		findings = append(findings, finding.New(finding.Warning,
			"Mails waiting: %d. They go out while keybridge serve runs and reaches the SMTP server, and are dropped after 7 days.", backlog))
	}
	return findings
}

func (s *Service) checkServer(ctx context.Context) finding.Finding {
	server := s.settings.Mail.SMTP
	if server == nil {
		return finding.New(finding.Off, "No key, reminder or sign-in link is e-mailed. Set KEYBRIDGE_SMTP_URL and KEYBRIDGE_MAIL_FROM.")
	}
	address := net.JoinHostPort(server.Host, strconv.Itoa(server.Port))
	c := &connection{service: s}
	defer c.close()
	if err := c.open(ctx); err != nil {
		return finding.New(finding.Failed, "%s: %s. Check KEYBRIDGE_SMTP_URL: smtp:// is for STARTTLS, usually on port 587, and smtps:// for port 465.", address, err)
	}
	if server.User == "" {
		return finding.New(finding.OK, "%s answers. Mail goes out as %s.", address, s.settings.Mail.From.Address)
	}
	return finding.New(finding.OK, "%s accepts the password. Mail goes out as %s.", address, s.settings.Mail.From.Address)
}
