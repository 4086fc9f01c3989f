package setup

import (
	"context"
	"errors"
	"net/url"

	"keybridge/notify/mail"
)

func (in *interview) askMail(ctx context.Context) error {
	in.say("With mail, customers get their keys, reminders and links to sign in.")
	last := in.values[smtpURL]
	var isBareHost bool
	address, err := in.ask(ctx, question{
		text: "SMTP server, like mail.example.com:587", setting: smtpURL, flag: "--smtp-url", given: in.flags.SMTPURL, fallback: none,
		tidy: func(answer string) string {
			isBareHost = mailAddress(answer) != answer
			return mailAddress(answer)
		},
	})
	if err == nil && isBareHost {
		err = in.askMailUser(ctx)
	}
	if err == nil && in.values[smtpURL] != last {
		err = in.askPassword(ctx, smtpURL)
	}
	if err == nil && address != "" {
		_, err = in.ask(ctx, question{text: "Sender, like Acme <licenses@example.com>", setting: mailFrom, flag: "--mail-from", given: in.flags.MailFrom})
	}
	if err != nil {
		return err
	}
	settings, err := in.settings()
	if err != nil {
		return err
	}
	return accept(mail.CheckServer(ctx, settings))
}

func (in *interview) askMailUser(ctx context.Context) error {
	address := parsed(in.values[smtpURL])
	if address.Host == "" || address.User != nil {
		return nil
	}
	user, err := in.ask(ctx, question{text: "Its user", fallback: none})
	if user == "" || err != nil {
		return err
	}
	address.User = url.User(user)
	return in.set(smtpURL, address.String())
}

// askPassword completes an address that names only a user, so that the password need be neither shown nor percent-encoded.
func (in *interview) askPassword(ctx context.Context, setting string) error {
	address := parsed(in.values[setting])
	if _, hasPassword := address.User.Password(); hasPassword || address.User == nil {
		return nil
	}
	password, err := in.read(ctx, "Its password: ", true)
	if password == "" || err != nil {
		return err
	}
	address.User = url.UserPassword(address.User.Username(), password)
	return in.set(setting, address.String())
}

func (in *interview) askAdmins(ctx context.Context) error {
	if in.values[smtpURL] == "" && in.flags.AdminEmails == "" {
		return nil
	}
	_, err := in.ask(ctx, question{text: "Your own e-mail address, for alerts and to sign in", setting: adminEmails, flag: "--admin-emails", given: in.flags.AdminEmails, fallback: none})
	if err != nil {
		return err
	}
	if _, err := in.settings(); err != nil {
		// The answer is not repeated, since piped answers that have slipped a line would put a secret here.
		in.values[adminEmails] = in.found.Values[adminEmails]
		return errors.New("that is no e-mail address; put commas between several")
	}
	return nil
}
