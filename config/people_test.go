package config

import (
	"net/mail"
	"testing"
)

func TestMailAndSignInSettings(t *testing.T) {
	s := settingsOf(t, "SMTP_URL=smtps://me%40example.com:p%23w@mail.example.com", "MAIL_FROM=Acme <keys@example.com>",
		"REMINDER_DAYS=7, 60,7", "TIMEZONE=America/New_York", "ADMIN_EMAILS=Boss@Example.com, boss@example.com",
		"DATABASE_URL=mysql://kb@db/shop", "SECRET="+goodSecret, "WORDPRESS_TABLES=my-shop.wp_")
	equal(t, s.Mail, Mail{
		SMTP: &SMTP{Host: "mail.example.com", Port: 465, User: "me@example.com", Password: "p#w", ImplicitTLS: true},
		From: mail.Address{Name: "Acme", Address: "keys@example.com"}, ReminderDays: []int{60, 7},
	})
	equal(t, s.Zone.String(), "America/New_York")
	equal(t, s.AdminEmails, []string{"boss@example.com"})
	equal(t, s.WordPress, &WordPressTables{Database: "my-shop", Prefix: "wp_"})

	local := settingsOf(t, "SMTP_URL=smtp://127.0.0.1:2525", "MAIL_FROM=keys@example.com", "REMINDER_DAYS=none").Mail
	equal(t, local, Mail{SMTP: &SMTP{Host: "127.0.0.1", Port: 2525, Loopback: true}, From: mail.Address{Address: "keys@example.com"}})
}

func TestBadMailAndSignInSettingsAreNamed(t *testing.T) {
	for setting, name := range map[string]string{
		"TIMEZONE=Mars/Olympus":                   "TIMEZONE",
		"REMINDER_DAYS=30,61":                     "REMINDER_DAYS",
		"SMTP_URL=http://me:" + hush + "@mail":    "SMTP_URL",
		"SMTP_URL=smtp://me:" + hush + "@mail:25": "MAIL_FROM",
		"MAIL_FROM=nobody":                        "MAIL_FROM",
		"ADMIN_EMAILS=a@example.com;b":            "ADMIN_EMAILS",
		"WORDPRESS_TABLES=wordpress.wp_`":         "WORDPRESS_TABLES",
		"WORDPRESS_TABLES=wordpress.wp_":          "WORDPRESS_TABLES",
	} {
		_, err := Parse(environOf(setting))
		refused(t, err, "KEYBRIDGE_"+name+" ")
	}
}
