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

// WordPressTables says where on the database server WordPress keeps its tables. Both parts are safe inside backticks.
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
	s.WordPress, tables = parseUserTables(v.WordPressTables, s.Database)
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

// ParseTables reads a database and a table prefix. Its error reads on from the name of the setting.
func ParseTables(text string) (WordPressTables, error) {
	parts := wordPressTables.FindStringSubmatch(text)
	if parts == nil {
		return WordPressTables{}, errors.New("cannot be read; write the database and the table prefix, like wordpress.wp_")
	}
	return WordPressTables{Database: parts[1], Prefix: parts[2]}, nil
}

func (t WordPressTables) String() string {
	return t.Database + "." + t.Prefix
}

func parseUserTables(text string, database Database) (*WordPressTables, error) {
	if text == "" {
		return nil, nil
	}
	tables, err := ParseTables(text)
	if err == nil && database.MySQL == nil {
		err = errors.New("needs WordPress's database server; set KEYBRIDGE_DATABASE_URL to a database on it")
	}
	return &tables, err
}
