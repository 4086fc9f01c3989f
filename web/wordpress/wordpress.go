// Package wordpress checks the passwords and roles of a shop's admins against WordPress's own tables, which it only reads.
package wordpress

import (
	"context"
	"log/slog"
	"strings"
	"unicode/utf8"

	"keybridge/config"
	"keybridge/models"
)

// hashesAtOnce bounds the memory and the cores that strangers at the form can take from validation.
const hashesAtOnce = 2

// Users are the users of one WordPress site.
type Users struct {
	db      *models.DB
	tables  config.WordPressTables
	hashing chan struct{}
}

// Admin is a user who may manage the shop.
type Admin struct {
	ID    int64
	Login string
	Hash  string // of their password, as stored
}

type user struct {
	Admin
	Capabilities string
}

// New reads the tables through Keybridge's own connection to the database server.
func New(db *models.DB, tables config.WordPressTables) *Users {
	return &Users{db: db, tables: tables, hashing: make(chan struct{}, hashesAtOnce)}
}

// SignIn gives the shop admin whom a name or e-mail address and a password fit, or nil.
// Other users count as unknown, so the form cannot be used to guess a customer's password.
func (u *Users) SignIn(ctx context.Context, login, password string) (*Admin, error) {
	admins, err := u.adminsCalled(ctx, strings.TrimSpace(login))
	if err != nil {
		return nil, err
	}
	decoy, err := u.decoy(ctx)
	if err != nil {
		return nil, err
	}
	text, ok := hashedText(password)
	if !ok {
		return nil, nil
	}
	select {
	case u.hashing <- struct{}{}:
		defer func() { <-u.hashing }()
	case <-ctx.Done():
		return nil, ctx.Err()
	}

	worked := false
	for _, admin := range admins {
		stored, ok := parseHash(admin.Hash)
		if !ok {
			slog.Warn("a shop admin's WordPress password has a hash of an unknown kind, or too costly a one", "user", admin.ID)
			continue
		}
		if stored.fits(text) {
			return &admin, nil
		}
		worked = worked || stored.slow
	}
	if !worked {
		decoy.fits(text)
	}
	return nil, nil
}

// Admin gives the user with an id if they are a shop admin, and otherwise nil.
func (u *Users) Admin(ctx context.Context, id int64) (*Admin, error) {
	roles, err := u.roles(ctx)
	if err != nil {
		return nil, err
	}
	found, err := u.find(ctx, byID, id)
	if len(found) == 0 || !managesShop(found[0].Capabilities, roles) {
		return nil, err
	}
	return &found[0].Admin, nil
}

// adminsCalled may find two: one user's name can be another's address, and WordPress tries both.
func (u *Users) adminsCalled(ctx context.Context, login string) ([]Admin, error) {
	roles, err := u.roles(ctx)
	if err != nil || login == "" || len(login) > 400 || !utf8.ValidString(login) {
		return nil, err
	}
	var admins []Admin
	for _, by := range []condition{byLogin, byEmail} {
		found, err := u.find(ctx, by, login)
		if err != nil && errorNumber(err) != outsideCharacterSet {
			return nil, err
		}
		if len(found) > 0 && managesShop(found[0].Capabilities, roles) && (len(admins) == 0 || admins[0].ID != found[0].ID) {
			admins = append(admins, found[0].Admin)
		}
	}
	return admins, nil
}

// decoy is a hash to spend time on when there is no slow one to check. The newest user's has the cost that the site uses.
func (u *Users) decoy(ctx context.Context) (hash, error) {
	newest, err := u.newestHash(ctx)
	decoy, _ := parseHash(newest)
	if !decoy.slow {
		decoy, _ = parseHash("$wp$2y$10$" + strings.Repeat(".", 53))
	}
	return decoy, err
}
