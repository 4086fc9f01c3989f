// Package signin lets people in: one-time links, sessions and their cookies.
package signin

import (
	"context"
	"crypto/sha256"
	"time"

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
	return p.newLink(ctx, realm, subject, "")
}

func (p *Passes) newLink(ctx context.Context, realm Realm, subject, errand string) (string, error) {
	token, err := p.issue(ctx, models.Pass{Realm: string(realm), IsLink: true, Subject: subject, Proof: errand}, LinkLife)
	return p.url + realm.route("/login/"+token), err
}
