package config

import (
	"cmp"
	"errors"
	"fmt"
	"net/mail"
	"regexp"
	"strings"
	"time"
	_ "time/tzdata" // a static binary in an empty image has no other
)

// WordPressTables says where on the database server WordPress keeps its users. Both parts are safe inside backticks.
type WordPressTables struct {
	Database, Prefix string
}

// readPeople reads the settings for pages, mail and signing in.
func (s *Settings) readPeople(v variables) error {
	var zone, days, server, from, admins, support, tables error
	s.Zone, zone = parseZone(v.Timezone)
	s.Mail.ReminderDays, days = parseReminderDays(tidyList(v.ReminderDays))
	s.Mail.SMTP, server = parseSMTP(strings.TrimSpace(v.SMTPURL))
	s.Mail.From, from = parseSender(v.MailFrom, v.SMTPURL)
	s.AdminEmails, admins = parseAddresses(tidyList(v.AdminEmails))
	s.SupportEmails, support = parseAddresses(tidyList(v.SupportEmails))
	s.WordPress, tables = parseTables(v.WordPressTables, s.Database)
	return cmp.Or(named("TIMEZONE", zone), named("REMINDER_DAYS", days), named("SMTP_URL", server),
		named("MAIL_FROM", from), named("ADMIN_EMAILS", admins), named("SUPPORT_EMAILS", support), named("WORDPRESS_TABLES", tables))
}

func parseZone(name string) (*time.Location, error) {
	zone, err := time.LoadLocation(name)
	if err != nil || name == "Local" {
		return nil, fmt.Errorf("is %s, which is no time zone; write it like America/New_York", quote(name))
	}
	return zone, nil
}

func parseAddresses(items []string) ([]string, error) {
	var addresses []string
	for _, item := range items {
		address, err := mail.ParseAddress(item)
		if err != nil {
			return nil, fmt.Errorf("holds %s; list e-mail addresses with commas between them", quote(item))
		}
		addresses = append(addresses, strings.ToLower(address.Address))
	}
	return unique(addresses), nil
}

var wordPressTables = regexp.MustCompile(`^([\w$-]{1,64})\.(\w{0,48})$`)

func parseTables(tables string, database Database) (*WordPressTables, error) {
	parts := wordPressTables.FindStringSubmatch(tables)
	switch {
	case tables == "":
		return nil, nil
	case parts == nil:
		return nil, errors.New("cannot be read; write the database and the table prefix, like wordpress.wp_")
	case database.MySQL == nil:
		return nil, errors.New("needs WordPress's database server; set KEYBRIDGE_DATABASE_URL to a database on it")
	}
	return &WordPressTables{Database: parts[1], Prefix: parts[2]}, nil
}
