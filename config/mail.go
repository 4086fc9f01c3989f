package config

import (
	"errors"
	"fmt"
	"net"
	"net/mail"
	"net/url"
	"slices"
	"strconv"
	"strings"
	_ "time/tzdata" // a static binary in an empty image has no other
)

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
	return earliestFirst(days), nil
}

// namesMailServer reports whether a URL is that of an SMTP server, with nothing after its port.
func namesMailServer(u *url.URL) bool {
	isSMTP := u.Scheme == "smtp" || u.Scheme == "smtps"
	endsThere := strings.Trim(u.Path, "/") == "" && u.RawQuery == "" && u.Fragment == ""
	return isSMTP && namesServer(u) && endsThere
}

func parseSMTP(address string) (*SMTP, error) {
	if address == "" {
		return nil, nil
	}
	u, err := url.Parse(address)
	if err != nil || !namesMailServer(u) {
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
