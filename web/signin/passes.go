// Package signin lets people in: one-time links, sessions and their cookies.
package signin

import (
	"context"
	"crypto/rand"
	"crypto/sha256"
	"time"

	"gorm.io/gorm"

	"keybridge/internal/clock"
	"keybridge/lifecycle"
	"keybridge/models"
)

// LinkLife is how long a sign-in link works.
const LinkLife = 15 * time.Minute

// Realm is an area with sessions of its own. Its name is also its path.
type Realm string

// A pass for one realm opens nothing in the other.
const (
	Admin  Realm = "admin"
	Portal Realm = "portal"
)

func (r Realm) route(rest string) string {
	return "/" + string(r) + rest
}

func (r Realm) sessionLife() time.Duration {
	if r == Admin {
		return 12 * time.Hour
	}
	return 14 * 24 * time.Hour
}

// Person is who a pass lets in.
type Person struct {
	Subject string // an e-mail address, or a name for another way in
	Proof   string // what must still be true of them for their session to last
}

// CommandLine is the subject of the link that `keybridge login` prints.
const CommandLine = "command line"

// Passes stores links and sessions.
type Passes struct {
	db       *models.DB
	licenses *lifecycle.Service
	url      string
}

// NewPasses makes Passes whose links start with the public URL.
func NewPasses(db *models.DB, licenses *lifecycle.Service, url string) *Passes {
	return &Passes{db: db, licenses: licenses, url: url}
}

func hash(token string) []byte {
	sum := sha256.Sum256([]byte(token))
	return sum[:]
}

// now keeps sessions to real time, so that a rehearsal's clock signs nobody out.
func (p *Passes) now(isLink bool) time.Time {
	if isLink {
		return p.licenses.Now()
	}
	return clock.Normal(time.Now())
}

// NewLink gives a link that signs a person in once.
func (p *Passes) NewLink(ctx context.Context, realm Realm, subject string) (string, error) {
	token, err := p.issue(ctx, models.Pass{Realm: string(realm), IsLink: true, Subject: subject}, LinkLife)
	return p.url + realm.route("/login/"+token), err
}

func (p *Passes) issue(ctx context.Context, pass models.Pass, life time.Duration) (string, error) {
	token := rand.Text()
	pass.TokenHash, pass.ExpiresAt = hash(token), p.now(pass.IsLink).Add(life)
	return token, p.db.Write(ctx, func(tx *gorm.DB) error { return tx.Create(&pass).Error })
}

func (p *Passes) find(ctx context.Context, realm Realm, isLink bool, token string) (*models.Pass, error) {
	return models.Find[models.Pass](p.db.Read(ctx).
		Where("token_hash = ? AND realm = ? AND is_link = ? AND expires_at > ?", hash(token), realm, isLink, p.now(isLink)))
}

// spend removes a pass, and reports whether this call was the one that did.
func (p *Passes) spend(ctx context.Context, token string) (spent bool, err error) {
	err = p.db.Write(ctx, func(tx *gorm.DB) error {
		deleted := tx.Where("token_hash = ?", hash(token)).Delete(&models.Pass{})
		spent = deleted.RowsAffected == 1
		return deleted.Error
	})
	return spent && err == nil, err
}

// Sweep deletes the passes that have run out.
func (p *Passes) Sweep(ctx context.Context) error {
	return p.db.Write(ctx, func(tx *gorm.DB) error {
		return tx.Where("is_link = ? AND expires_at <= ? OR is_link = ? AND expires_at <= ?", true, p.now(true), false, p.now(false)).
			Delete(&models.Pass{}).Error
	})
}

// Forget ends the portal sessions and links of erased customers.
func (p *Passes) Forget(tx *gorm.DB, addresses []string) error {
	return tx.Where("realm = ? AND subject IN ?", Portal, addresses).Delete(&models.Pass{}).Error
}
