package config

import (
	"cmp"
	"fmt"
	"strings"
	"time"
)

// Settings is the checked configuration of one process, with defaults filled in.
type Settings struct {
	Addr string
	// URL is the public address, without a trailing slash.
	URL      string
	DataDir  string
	Database Database
	// Secret is empty when it is to be generated; use LoadSecret.
	Secret         string
	SecretPrevious string
	AdminToken     string
	SupportToken   string
	MetricsToken   string
	VendorKeys     []string
	// TrustedProxies holds IP addresses and CIDR ranges.
	TrustedProxies []string
	GraceDays      int
	AutoDeactivate bool
	StripWWW       bool
	Woo            Woo
	Stripe         Stripe
	// Zone is the one in which pages and e-mail give dates.
	Zone *time.Location
	Mail Mail
	// AdminEmails and SupportEmails are in lower case.
	AdminEmails, SupportEmails []string
	// WordPress is nil unless admins may sign in with their WordPress passwords.
	WordPress *WordPressTables
	// Protocols are on even without an import.
	Protocols []Protocol
	// S3 is nil when release files are kept in DataDir.
	S3 *S3
}

// Database says where the data is kept.
type Database struct {
	// MySQL is nil for SQLite.
	MySQL          *MySQL
	MaxConnections int
}

// Load reads the settings from the environment and from ./.env. The environment wins.
func Load() (Settings, error) {
	environ, err := readVariables()
	if err != nil {
		return Settings{}, err
	}
	return Parse(environ)
}

// Parse reads the settings from the given variables alone, which have their full KEYBRIDGE_ names.
func Parse(environ map[string]string) (Settings, error) {
	v, err := parseVariables(environ)
	if err != nil {
		return Settings{}, err
	}
	s := Settings{
		Addr:           v.Addr,
		URL:            strings.TrimRight(cmp.Or(v.URL, urlOf(v.Addr)), "/"),
		DataDir:        v.DataDir,
		Database:       Database{MaxConnections: v.MaxConnections},
		Secret:         v.Secret,
		SecretPrevious: v.SecretPrevious,
		AdminToken:     v.AdminToken,
		SupportToken:   v.SupportToken,
		MetricsToken:   v.MetricsToken,
		VendorKeys:     tidyList(v.VendorKeys),
		TrustedProxies: tidyList(v.TrustedProxies),
		GraceDays:      v.GraceDays,
		AutoDeactivate: v.AutoDeactivate,
		StripWWW:       v.StripWWW,
		Woo: Woo{
			WebhookSecret:         v.WooWebhookSecret,
			WebhookSecretPrevious: v.WooWebhookSecretPrevious,
			URL:                   strings.TrimRight(v.WooURL, "/"),
			Aliases:               shopAddresses(v.WooAliases),
			PaidStatuses:          orderStatuses(v.WooPaidStatuses),
			ConsumerKey:           strings.TrimSpace(v.WooConsumerKey),
			ConsumerSecret:        strings.TrimSpace(v.WooConsumerSecret),
		},
		Stripe: Stripe{
			WebhookSecret:         strings.TrimSpace(v.StripeWebhookSecret),
			WebhookSecretPrevious: strings.TrimSpace(v.StripeWebhookSecretPrevious),
			APIKey:                strings.TrimSpace(v.StripeAPIKey),
			APIURL:                strings.TrimRight(v.StripeAPIURL, "/"),
		},
	}
	if v.DatabaseURL != "" {
		if s.Database.MySQL, err = ParseMySQL(v.DatabaseURL); err != nil {
			return Settings{}, named("DATABASE_URL", err)
		}
	}
	if s.Protocols, err = parseProtocols(tidyList(v.Protocols)); err != nil {
		return Settings{}, named("PROTOCOLS", err)
	}
	if err := cmp.Or(s.check(), s.readPeople(v), s.readStorage(v)); err != nil {
		return Settings{}, err
	}
	return s, nil
}

// named puts the variable's name before an error that reads on from it.
func named(name string, err error) error {
	if err == nil {
		return nil
	}
	return fmt.Errorf("%s%s %w", prefix, name, err)
}

func tidyList(items []string) []string {
	var tidy []string
	for _, item := range items {
		if item = strings.TrimSpace(item); item != "" {
			tidy = append(tidy, item)
		}
	}
	return unique(tidy)
}

func orderStatuses(written []string) []string {
	statuses := tidyList(written)
	for i, status := range statuses {
		statuses[i] = strings.TrimPrefix(strings.ToLower(status), "wc-")
	}
	return unique(statuses)
}

// unique returns a new list with the first of each value, or nil for an empty one.
func unique[T comparable](items []T) []T {
	var kept []T
	seen := make(map[T]bool, len(items))
	for _, item := range items {
		if !seen[item] {
			seen[item] = true
			kept = append(kept, item)
		}
	}
	return kept
}
