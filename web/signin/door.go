package signin

import (
	"context"
	"embed"
	"fmt"
	"net/http"
	"net/netip"
	"strings"
	"time"
	"unicode"

	"github.com/gin-gonic/gin"
	"golang.org/x/text/unicode/norm"

	"keybridge/internal/phrase"
	"keybridge/internal/ratelimit"
	"keybridge/lifecycle/customer"
	"keybridge/models"
	"keybridge/web/page"
)

//go:embed templates
var templates embed.FS

const personKey = "signin.person"

// Rules are what differs between the realms.
type Rules struct {
	Realm Realm
	// MailIsOn is false when no link can be sent.
	MailIsOn bool
	// Knows reports whether an address may be sent a link.
	Knows func(ctx context.Context, email string) (bool, error)
	// SendLink queues the mail with a link.
	SendLink func(ctx context.Context, email, link string) error
	// RunErrand does what a link from MailLink was sent for, and says what came of it. It is nil where no link has an errand.
	RunErrand func(ctx context.Context, email, errand string) (phrase.Phrase, error)
	// Password checks a WordPress login, and gives nil for a wrong one. It is nil where there is no such way in.
	Password func(ctx context.Context, login, password string) (*Person, error)
	// StillAllowed is asked at every request. It is nil if a session always lasts.
	StillAllowed func(ctx context.Context, person Person) (bool, error)
}

// Door is the way into one realm.
type Door struct {
	Rules
	// Admit may still refuse someone who is signed in. It is nil where all may do everything.
	Admit func(*gin.Context) error

	passes    *Passes
	pages     *page.Pages
	byAddress *ratelimit.Limiter[netip.Prefix]
	byAccount *ratelimit.Limiter[string]
}

// NewDoor makes a Door.
func NewDoor(site *page.Site, passes *Passes, rules Rules) (*Door, error) {
	pages, err := site.Pages(templates)
	return &Door{
		Rules: rules, passes: passes, pages: pages,
		byAddress: ratelimit.New[netip.Prefix](10, time.Minute), byAccount: ratelimit.New[string](10, time.Hour),
	}, err
}

// Mount adds the routes for signing in and out to the realm's own.
func (d *Door) Mount(realm *gin.RouterGroup) {
	handle := d.pages.Handle
	forms := realm.Group("", d.pages.Forms()...)
	forms.GET("/login", handle(d.showForm))
	forms.POST("/login", handle(d.submitForm))
	forms.POST("/logout", handle(d.signOut))

	links := realm.Group("/login/:token", page.SecretURL).Group("", d.pages.Forms()...)
	links.Match([]string{http.MethodGet, http.MethodHead}, "", handle(d.showLink))
	links.POST("", handle(d.useLink))
}

func (d *Door) cookie() string {
	return "keybridge_" + string(d.Realm)
}

// Require lets only those through who are signed in, and sends the rest to the form.
func (d *Door) Require() gin.HandlerFunc {
	return d.pages.Handle(func(c *gin.Context) error {
		person, err := d.signedIn(c)
		switch {
		case err != nil:
		case person == nil:
			c.Abort()
			d.pages.Redirect(c, d.Realm.route("/login"))
		default:
			if c.Set(personKey, *person); d.Admit != nil {
				return d.Admit(c)
			}
		}
		return err
	})
}

// Recognize is Require for a page that is also open to strangers.
func (d *Door) Recognize() gin.HandlerFunc {
	return d.pages.Handle(func(c *gin.Context) error {
		person, err := d.signedIn(c)
		if person != nil {
			c.Set(personKey, *person)
		}
		return err
	})
}

func (d *Door) signedIn(c *gin.Context) (*Person, error) {
	token, _ := c.Cookie(d.cookie())
	if token == "" {
		return nil, nil
	}
	ctx, cancel := context.WithTimeout(c.Request.Context(), 10*time.Second)
	defer cancel()
	pass, err := d.passes.find(ctx, d.Realm, false, token)
	if pass == nil {
		return nil, err
	}
	person := &Person{Subject: pass.Subject, Proof: pass.Proof}
	if d.StillAllowed == nil {
		return person, nil
	}
	allowed, err := d.StillAllowed(ctx, *person)
	if err == nil && !allowed {
		_, err = d.passes.spend(ctx, token)
	}
	if err != nil || !allowed {
		return nil, err
	}
	return person, nil
}

// Who is the subject of the person whom Require let through.
func Who(c *gin.Context) string {
	person, _ := c.Value(personKey).(Person)
	return person.Subject
}

func (d *Door) letIn(c *gin.Context, person Person) error {
	err := d.openSession(c, person)
	if err == nil {
		d.pages.Redirect(c, d.Realm.route(""))
	}
	return err
}

func (d *Door) openSession(c *gin.Context, person Person) error {
	life := d.Realm.sessionLife()
	token, err := d.passes.issue(c.Request.Context(), models.Pass{Realm: string(d.Realm), Subject: person.Subject, Proof: person.Proof}, life)
	if err == nil {
		d.pages.SetCookie(c, d.cookie(), token, d.Realm.route(""), life)
	}
	return err
}

func (d *Door) signOut(c *gin.Context) error {
	token, _ := c.Cookie(d.cookie())
	if _, err := d.passes.spend(c.Request.Context(), token); err != nil {
		return err
	}
	d.pages.SetCookie(c, d.cookie(), "", d.Realm.route(""), 0)
	d.pages.Done(c, d.Realm.route("/login"), page.Say(c, phrase.New("You are signed out.")))
	return nil
}

// limit counts an attempt, whether or not the account exists.
func (d *Door) limit(c *gin.Context, account string) error {
	if err := d.LimitAddress(c); err != nil {
		return err
	}
	if wait, ok := d.byAccount.Allow(foldAccount(account)); !ok {
		return tooMany(c, wait, phrase.New("The limit is 10 attempts an hour for one account. Please try again later."))
	}
	return nil
}

// LimitAddress counts an attempt against the IP address that it comes from.
func (d *Door) LimitAddress(c *gin.Context) error {
	if wait, ok := d.byAddress.Allow(ratelimit.Network(c.ClientIP())); !ok {
		return tooMany(c, wait, phrase.New("The limit is 10 attempts a minute from one address. Please try again later."))
	}
	return nil
}

func tooMany(c *gin.Context, wait time.Duration, message phrase.Phrase) error {
	c.Header("Retry-After", fmt.Sprint(int(wait.Seconds())+1))
	return page.Refuse(http.StatusTooManyRequests, message)
}

// foldAccount drops case and accents, as WordPress's database does, so that each spelling gets no allowance of its own.
func foldAccount(account string) string {
	return strings.Map(func(r rune) rune {
		if unicode.In(r, unicode.Mn, unicode.Cf, unicode.Cc, unicode.Z) {
			return -1
		}
		return r
	}, norm.NFKD.String(customer.AddressKey(account)))
}
