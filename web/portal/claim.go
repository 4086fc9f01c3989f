package portal

import (
	"context"
	"crypto/sha256"
	"encoding/hex"
	"net/http"
	"strings"

	"github.com/gin-gonic/gin"

	"keybridge/internal/phrase"
	"keybridge/lifecycle/license"
	"keybridge/web/page"
	"keybridge/web/signin"
)

var claimedText = phrase.New("The license is yours now.")

type claimPage struct {
	Who        string // empty for someone who has yet to prove their address
	MailIsOn   bool
	Key, Email string
}

func (p *portal) claimPage(c *gin.Context) claimPage {
	return claimPage{Who: signin.Who(c), MailIsOn: p.MailIsOn, Key: strings.TrimSpace(c.PostForm("key")), Email: c.PostForm("email")}
}

func (p *portal) showClaimForm(c *gin.Context) error {
	return p.pages.Show(c, "claim", p.claimPage(c))
}

func (p *portal) submitClaim(c *gin.Context) error {
	view, claim := p.claimPage(c), p.claimByMail
	if view.Key == "" {
		return p.pages.ShowRefusal(c, "claim", view, page.Refuse(http.StatusBadRequest, phrase.New("Please enter the key that you bought.")))
	}
	if view.Who != "" {
		claim = p.claimNow
	}
	if err := claim(c, view); err != nil {
		return p.pages.ShowRefusal(c, "claim", view, err)
	}
	return nil
}

func (p *portal) claimNow(c *gin.Context, typed claimPage) error {
	if err := p.door.LimitAddress(c); err != nil {
		return err
	}
	found, err := p.Cache.Lookup(c.Request.Context(), typed.Key)
	if err != nil {
		return err
	}
	if err := p.Licenses.Claim(c.Request.Context(), found.KeyID, typed.Who); err != nil {
		return err
	}
	p.Site.Done(c, home, page.Say(c, claimedText))
	return nil
}

// claimByMail answers alike for every key. Nothing changes until the link is used.
func (p *portal) claimByMail(c *gin.Context, typed claimPage) error {
	err := p.door.MailLink(c, func(ctx context.Context, _ string) (errand string, send bool, err error) {
		found, err := p.Cache.Lookup(ctx, typed.Key)
		if err != nil {
			return "", false, err
		}
		if !found.Known() {
			found.KeyID = license.KeyID(typed.Key)
		}
		// Otherwise one key would be enough to mail any number of strangers.
		if _, ok := p.claims.Allow(found.KeyID); !ok {
			return "", false, page.Refuse(http.StatusTooManyRequests, phrase.New("The limit is 5 links a day for one key. Please try again later."))
		}
		send, err = p.Licenses.Claimable(ctx, found.ID)
		return hex.EncodeToString(found.KeyID[:]), send, err
	})
	if err != nil {
		return err
	}
	return p.pages.Show(c, "claim_sent", nil)
}

// finishClaim runs the errand of a link from claimByMail.
func (p *portal) finishClaim(ctx context.Context, email, errand string) (phrase.Phrase, error) {
	var keyID [sha256.Size]byte
	if _, err := hex.Decode(keyID[:], []byte(errand)); err != nil {
		return phrase.Phrase{}, err
	}
	return claimedText, p.Licenses.Claim(ctx, keyID, email)
}
