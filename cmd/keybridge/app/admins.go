package app

import (
	"context"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"keybridge/internal/finding"
	"keybridge/lifecycle/customer"
	"keybridge/web/signin"
	"keybridge/web/wordpress"
)

// fromWordPress ends the subject of a WordPress user. No e-mail address ends like that.
const fromWordPress = " (WordPress)"

// adminRules say who may use the dashboard.
func (a *App) adminRules() signin.Rules {
	team := slices.Concat(a.Settings.AdminEmails, a.Settings.SupportEmails)
	users := a.wordPressUsers()
	rules := signin.Rules{
		Realm:    signin.Admin,
		MailIsOn: a.Mail.On() && len(team) > 0,
		Knows:    func(_ context.Context, email string) (bool, error) { return isListed(team, email), nil },
		SendLink: func(ctx context.Context, email, link string) error {
			return a.Mail.SendSignInLink(ctx, email, link, true)
		},
		StillAllowed: func(ctx context.Context, person signin.Person) (bool, error) {
			if users != nil && strings.HasSuffix(person.Subject, fromWordPress) {
				return a.isStillShopAdmin(ctx, users, person)
			}
			return person.Subject == signin.CommandLine || isListed(team, person.Subject), nil
		},
	}
	if users != nil {
		rules.Password = func(ctx context.Context, login, password string) (*signin.Person, error) {
			admin, err := users.SignIn(ctx, login, password)
			if admin == nil {
				return nil, err
			}
			return new(a.personOf(*admin)), nil
		}
	}
	return rules
}

func isListed(addresses []string, email string) bool {
	return slices.ContainsFunc(addresses, func(listed string) bool { return customer.SameAddress(listed, email) })
}

// isSupport is asked at every request, so a change of the lists reaches those who are signed in.
func (a *App) isSupport(subject string) bool {
	return isListed(a.Settings.SupportEmails, subject) && !isListed(a.Settings.AdminEmails, subject)
}

// wordPressUsers is nil unless admins may sign in with their WordPress password.
func (a *App) wordPressUsers() *wordpress.Users {
	if a.Settings.WordPress == nil {
		return nil
	}
	return wordpress.New(a.DB, *a.Settings.WordPress)
}

// personOf ties a session to a password's hash, of which our tables then hold only a signature.
func (a *App) personOf(admin wordpress.Admin) signin.Person {
	return signin.Person{
		Subject: admin.Login + fromWordPress,
		Proof:   fmt.Sprintf("%d:%x", admin.ID, a.Licenses.Vault().Sign("wordpress password", admin.Hash)),
	}
}

func (a *App) isStillShopAdmin(ctx context.Context, users *wordpress.Users, person signin.Person) (bool, error) {
	number, _, _ := strings.Cut(person.Proof, ":")
	id, _ := strconv.ParseInt(number, 10, 64)
	admin, err := users.Admin(ctx, id)
	return admin != nil && a.personOf(*admin) == person, err
}

func (a *App) checkWordPress(ctx context.Context) []finding.Finding {
	users := a.wordPressUsers()
	if users == nil {
		return finding.One(finding.Off, "Set KEYBRIDGE_WORDPRESS_TABLES to let the shop's admins sign in with their WordPress password.")
	}
	return users.Diagnose(ctx)
}
