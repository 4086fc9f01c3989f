package mail

import (
	"context"
	"crypto/rand"
	"encoding/base64"
	"strings"
	"time"

	"keybridge/internal/text"
	"keybridge/lifecycle/catalog"
	"keybridge/lifecycle/customer"
	"keybridge/lifecycle/license"
	"keybridge/lifecycle/query"
	"keybridge/models"
)

// testPatience is how long a test mail may take, since an admin is waiting for a page.
const testPatience = 20 * time.Second

// Preview gives a template's mail about a made-up license. Its HTML holds the logo itself, so a browser can show it.
func (s *Service) Preview(ctx context.Context, t Template) (Message, error) {
	message, err := s.sampleMessage(ctx, t, "")
	if message.logo != nil {
		message.HTML = strings.Replace(message.HTML, `src="cid:`+logoName, `src="data:image/png;base64,`+base64.StdEncoding.EncodeToString(message.logo), 1)
	}
	return message, err
}

// SendTest sends that mail at once, past the queue, so that a refusal can be shown. It gives the address as it was read.
func (s *Service) SendTest(ctx context.Context, t Template, typed string) (to string, err error) {
	if to, err = customer.ParseEmail("The recipient", typed); err != nil {
		return "", err
	}
	if !s.On() {
		return "", license.Refuse(license.CodeConflict, "Mail is off. Set KEYBRIDGE_SMTP_URL and KEYBRIDGE_MAIL_FROM, and restart.")
	}
	message, err := s.sampleMessage(ctx, t, to)
	if err != nil {
		return "", err
	}
	if s.show != nil {
		s.show(message)
		return to, nil
	}
	ctx, cancel := context.WithTimeout(ctx, testPatience)
	defer cancel()
	server := &connection{service: s}
	defer server.close()
	if err = server.open(ctx); err == nil {
		err = server.send(ctx, message, rand.Text())
	}
	if err != nil {
		return "", license.Refuse(license.CodeConflict, "The test mail was not sent: %s. keybridge doctor checks the mail settings.", text.Line(err.Error(), 300))
	}
	return to, nil
}

func (s *Service) sampleMessage(ctx context.Context, t Template, to string) (Message, error) {
	b, err := s.brand.Current(ctx)
	if err != nil {
		return Message{}, err
	}
	v, portal := voice{Language: t.Language, brand: b, text: t.Text}, s.settings.URL+"/portal"
	if t.Wording == wordSignIn {
		return s.render(to, v.signInLetter(portal))
	}
	current, err := s.licenses.Catalog(ctx)
	if err != nil {
		return Message{}, err
	}
	return s.render(to, s.licenseLetter(v, s.sampleNews(t.Wording, current, portal), portal))
}

// sampleNews makes up a license of the catalog's first product. Each of its links leads to the given page.
func (s *Service) sampleNews(w *Wording, current *catalog.Catalog, page string) news {
	now, plan := s.licenses.Now(), &catalog.Plan{Product: &catalog.Product{}}
	plan.Name, plan.RenewURL, plan.Product.Name = "Standard", page, "Example Plugin"
	if len(current.Products) > 0 {
		plan.Product.Name = current.Products[0].Name
	}
	ends := now.AddDate(1, 0, 0)
	switch w.kind {
	case kindReminder:
		ends = now.Add(days(7))
	case kindExpired:
		ends = now.Add(-time.Minute)
	}
	l := license.License{Plan: plan, Limit: 3, ExpiresAt: &ends, Grace: days(s.settings.GraceDays), NeverPaid: w.trial, AutoRenews: w.renews}
	return news{
		Record: query.Record{
			License: l, Key: "TEST-AAAA-BBBB-CCCC-DDDD", MaskedKey: "TEST-****-****-****-DDDD", Code: "ENT-EXAMPLE",
			Customer: models.Customer{Name: "Alex Example"},
		},
		mail: models.Mail{Kind: w.kind}, told: models.MailState{KeyThrough: 1}, now: now, hasDownload: isKeyMail(w.kind),
	}
}
