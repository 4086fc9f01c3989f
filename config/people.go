package config

import (
	"cmp"
	"errors"
	"fmt"
	"net"
	"net/mail"
	"net/url"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"
	_ "time/tzdata" // a static binary in an empty image has no other
)

const maxReminderDays = 60

// Mail says how e-mail is sent.
type Mail struct {
	// SMTP is nil when mail is off.
	SMTP *SMTP
	From mail.Address
	// ReminderDays are the days before expiry on which reminders go, the earliest reminder first.
	ReminderDays []int
}

// SMTP is the server that takes the mail.
type SMTP struct {
	Host           string
	Port           int
	User, Password string
	// ImplicitTLS is smtps. Otherwise STARTTLS is required, unless the host is Loopback.
	ImplicitTLS bool
	Loopback    bool
}

// WordPressTables says where on the database server WordPress keeps its users. Both parts are safe inside backticks.
type WordPressTables struct {
	Database, Prefix string
}

// readPeople reads the settings for pages, mail and signing in.
func (s *Settings) readPeople(v variables) error {
	var zone, days, server, from, admins, tables error
	s.Zone, zone = parseZone(v.Timezone)
	s.Mail.ReminderDays, days = parseReminderDays(tidyList(v.ReminderDays))
	s.Mail.SMTP, server = parseSMTP(strings.TrimSpace(v.SMTPURL))
	s.Mail.From, from = parseSender(v.MailFrom, v.SMTPURL)
	s.AdminEmails, admins = parseAddresses(tidyList(v.AdminEmails))
	s.WordPress, tables = parseTables(v.WordPressTables, s.Database)
	return cmp.Or(named("TIMEZONE", zone), named("REMINDER_DAYS", days), named("SMTP_URL", server),
		named("MAIL_FROM", from), named("ADMIN_EMAILS", admins), named("WORDPRESS_TABLES", tables))
}

func parseZone(name string) (*time.Location, error) {
	zone, err := time.LoadLocation(name)
	if err != nil || name == "Local" {
		return nil, fmt.Errorf("is %s, which is no time zone; write it like America/New_York", quote(name))
	}
	return zone, nil
}

func parseReminderDays(items []string) ([]int, error) {
	if len(items) == 1 && slices.Contains([]string{"0", "none", "off"}, strings.ToLower(items[0])) {
		return nil, nil
	}
	var days []int
	for _, item := range items {
		n, err := strconv.Atoi(item)
		if err != nil || n < 1 || n > maxReminderDays {
			return nil, fmt.Errorf("holds %s; list numbers from 1 to %d, like 30,15,7, or set it to none", quote(item), maxReminderDays)
		}
		days = append(days, n)
	}
	slices.SortFunc(days, func(a, b int) int { return b - a })
	return slices.Compact(days), nil
}

func parseSMTP(address string) (*SMTP, error) {
	if address == "" {
		return nil, nil
	}
	u, err := url.Parse(address)
	if err != nil || u.Scheme != "smtp" && u.Scheme != "smtps" || u.Hostname() == "" || u.Port() != "" && !isPort(u.Port()) ||
		strings.Trim(u.Path, "/") != "" || u.RawQuery != "" || u.Fragment != "" {
		return nil, errors.New("cannot be read; write it like smtp://user:password@mail.example.com:587, with special characters percent-encoded")
	}
	server := &SMTP{Host: u.Hostname(), Port: 587, User: u.User.Username(), ImplicitTLS: u.Scheme == "smtps"}
	server.Password, _ = u.User.Password()
	server.Loopback = strings.EqualFold(server.Host, "localhost") || net.ParseIP(server.Host).IsLoopback()
	if server.ImplicitTLS {
		server.Port = 465
	}
	if port, err := strconv.Atoi(u.Port()); err == nil {
		server.Port = port
	}
	return server, nil
}

func parseSender(from, server string) (mail.Address, error) {
	if from == "" {
		return mail.Address{}, needed(from, server, "mail needs a sender, like Acme <licenses@example.com>")
	}
	address, err := mail.ParseAddress(from)
	if err != nil {
		return mail.Address{}, errors.New("is no e-mail address; write it like Acme <licenses@example.com>")
	}
	return *address, nil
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
