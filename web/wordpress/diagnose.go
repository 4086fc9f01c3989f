package wordpress

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"keybridge/internal/finding"
)

// Diagnose checks that the tables can be read, and that someone can sign in through them.
func (u *Users) Diagnose(ctx context.Context) []finding.Finding {
	if faults := u.checkAccess(ctx); len(faults) > 0 {
		return faults
	}
	admins, err := u.everyAdmin(ctx)
	switch {
	case err != nil:
		return []finding.Finding{unreadable(err)}
	case len(admins) == 0:
		return []finding.Finding{finding.New(finding.Warning,
			"Its tables can be read, but no user has %s, so nobody can sign in this way. Check that they are the shop's.", capability)}
	}
	findings := []finding.Finding{finding.New(finding.OK, "Its tables can be read. Shop admins: %d.", len(admins))}
	for _, admin := range admins {
		if _, ok := parseHash(admin.Hash); !ok {
			findings = append(findings, finding.New(finding.Warning,
				"The password of %q has a hash of an unknown kind, or too costly a one. They need another way to sign in.", admin.Login))
		}
	}
	return findings
}

func unreadable(err error) finding.Finding {
	return finding.New(finding.Failed, "%s. Check the database and the prefix in KEYBRIDGE_WORDPRESS_TABLES.", err)
}

func (u *Users) checkAccess(ctx context.Context) (faults []finding.Finding) {
	account, err := u.account(ctx)
	if err != nil {
		return []finding.Finding{unreadable(err)}
	}
	at := max(strings.LastIndexByte(account, '@'), 0)
	grantee := fmt.Sprintf("'%s'@'%s'", account[:at], strings.TrimPrefix(account[at:], "@"))
	for _, need := range neededColumns() {
		err := u.tryReading(ctx, need)
		if number := errorNumber(err); number == tableDenied || number == columnDenied {
			// The server answers alike for a table that is hidden from us and for one that is not there.
			faults = append(faults, finding.New(finding.Failed, "A table cannot be read. If its name is right, run as the database's administrator: GRANT SELECT ON %s TO %s;",
				u.table(need.table), grantee))
		} else if err != nil {
			return append(faults, unreadable(err))
		}
	}
	return faults
}

// everyAdmin judges each set of roles once, because a shop has few sets and many customers.
func (u *Users) everyAdmin(ctx context.Context) ([]user, error) {
	roles, err := u.roles(ctx)
	if err != nil {
		return nil, err
	}
	sets, err := u.capabilitySets(ctx)
	if err != nil {
		return nil, err
	}
	return u.find(ctx, byCapabilities, slices.DeleteFunc(sets, func(set string) bool { return !managesShop(set, roles) }))
}
