package mail

import (
	"context"
	"net"
	"strconv"

	"keybridge/config"
	"keybridge/internal/finding"
	"keybridge/internal/text"
	"keybridge/models"
)

// Diagnose connects to the SMTP server, signs in and names the sender, without sending, and reports the mail that waits.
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
	case backlog > 0 && !s.On():
		findings = append(findings, finding.New(finding.Warning, "%s", strandedMessage(backlog)))
	case failed != nil:
		findings = append(findings, finding.New(finding.Warning, "Mails waiting: %d. Each is tried for 7 days. One failed with: %s", backlog, failed.LastError))
	case backlog > 0:
		findings = append(findings, finding.New(finding.Warning,
			"Mails waiting: %d. They go out while keybridge serve runs and reaches the SMTP server, and are dropped after 7 days.", backlog))
	}
	return findings
}

// Stranded says that mail is waiting with nowhere to go. It gives "" if that is not so, or cannot be told.
func (s *Service) Stranded(ctx context.Context) string {
	if s.On() {
		return ""
	}
	if backlog, _ := s.Backlog(ctx); backlog > 0 {
		return strandedMessage(backlog)
	}
	return ""
}

func strandedMessage(backlog int64) string {
	return "Mail is off, with " + text.Count(int(backlog), "mail") + " waiting. Each is dropped after 7 days. Set KEYBRIDGE_SMTP_URL and KEYBRIDGE_MAIL_FROM, and restart."
}

// CheckServer is the part of Diagnose that needs no database.
func CheckServer(ctx context.Context, settings config.Settings) finding.Finding {
	return (&Service{settings: settings}).checkServer(ctx)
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
	from := s.sender().Address
	if err := c.begin(from, true); err != nil {
		return finding.New(finding.Failed, "%s refuses the sender %s: %s. Set KEYBRIDGE_MAIL_FROM to an address that it may send as, "+
			"and check the user and password in KEYBRIDGE_SMTP_URL.", address, from, err)
	}
	if server.User == "" {
		return finding.New(finding.OK, "%s answers. Mail goes out as %s.", address, from)
	}
	return finding.New(finding.OK, "%s accepts the password. Mail goes out as %s.", address, from)
}
