package mail

import (
	"context"
	"strconv"
	"time"

	"keybridge/brand"
	"keybridge/brand/language"
	"keybridge/config"
	"keybridge/internal/phrase"
)

// voice is how one mail speaks: for which vendor, in which language, and with which subject and opening text.
type voice struct {
	*language.Language
	brand *brand.Brand
	text  Text
}

// begin gives the parts that every customer's mail has.
func (v voice) begin(values ...any) letter {
	values = append(values, "vendor", v.brand.Vendor, "support_email", v.brand.SupportEmail)
	l := letter{
		Language: v.Language, Sender: v.brand.Vendor, Logo: v.brand.Logo, Color: v.brand.Color, ReplyTo: v.brand.SupportEmail,
		Subject: phrase.Fill(v.text.Subject, v.Translate, values...), Lead: phrase.Fill(v.text.Opening, v.Translate, values...),
	}
	if l.ReplyTo != "" {
		l.Support = v.Say(phrase.New("Questions? Write to {address}", "address", l.ReplyTo))
	}
	return l
}

// letterFor words a mail about a license, in its owner's language.
func (s *Service) letterFor(ctx context.Context, n news) (letter, error) {
	used, err := s.brand.LastUsedBy(ctx, n.Customer.Email)
	if err != nil {
		return letter{}, err
	}
	ordered, err := s.orderLanguage(ctx, n.Record)
	if err != nil {
		return letter{}, err
	}
	v, err := s.voiceFor(ctx, n.wording(), used, ordered)
	if err != nil {
		return letter{}, err
	}
	return s.licenseLetter(v, n, s.settings.URL+s.licenses.DownloadsPath(n.License)), nil
}

// voiceFor takes the first of the languages that is offered, or else the vendor's.
func (s *Service) voiceFor(ctx context.Context, w *Wording, tags ...string) (voice, error) {
	b, err := s.brand.Current(ctx)
	if err != nil {
		return voice{}, err
	}
	spoken := b.DefaultLanguage()
	for _, tag := range tags {
		if l := b.Languages.Nearest(tag); l != nil {
			spoken = l
			break
		}
	}
	t, err := s.template(ctx, w, spoken)
	return voice{Language: spoken, brand: b, text: t.Text}, err
}

func (s *Service) licenseLetter(v voice, n news, downloads string) letter {
	product := n.Plan.Product.Name
	l := v.begin(n.values(s.settings.Zone)...)
	l.Greeting, l.Facts = v.Say(n.greeting()), n.facts(v, s.settings.Zone)
	l.Portal = link{Label: v.Say(phrase.New("See your keys and manage your sites")), URL: s.settings.URL + "/portal"}

	isDue := n.mail.Kind == kindExpired || n.mail.Kind == kindReminder && !n.AutoRenews
	switch {
	case n.hasDownload && !n.Held && !n.ExpiredAt(n.now):
		l.Button = link{Label: v.Say(phrase.New("Download {product}", "product", product)), URL: downloads}
	case isDue && n.NeverPaid:
		l.Button = link{Label: v.Say(phrase.New("Buy a license")), URL: n.RenewURL()}
	case isDue:
		l.Button = link{Label: v.Say(phrase.New("Renew your license")), URL: n.RenewURL()}
	}
	switch {
	case n.showsKey():
		l.Key = n.Key
		l.Closing = v.Say(phrase.New("To activate a site, enter the key in the license settings of {product} in WordPress. Keep the key to yourself: anyone who has it can use your license.", "product", product))
	case n.mail.Kind == kindExpired && !n.PastGrace(n.now):
		l.Closing = v.Say(phrase.Count(int(n.Grace/day),
			"Sites that are already active stay licensed for {count} day after the expiry.",
			"Sites that are already active stay licensed for {count} days after the expiry."))
	}
	return l
}

// values are those of Wording.Placeholders.
func (n news) values(zone *time.Location) []any {
	product := n.Plan.Product.Name
	what := phrase.New("{product} license", "product", product)
	if n.NeverPaid {
		what = phrase.New("{product} trial", "product", product)
	}
	runsUntil, when := phrase.New("It never expires."), phrase.New("within a day")
	if n.ExpiresAt != nil {
		runsUntil = phrase.New("It runs until {date}.", "date", n.expiry(zone))
		if left := n.ExpiresAt.Sub(n.now); left > day {
			when = phrase.Count(int(left.Round(day)/day), "in {count} day", "in {count} days")
		}
	}
	// That is how a purchase finds the trial that it is to promote.
	sameBuyer := phrase.New("with this e-mail address")
	if n.Customer.Account != nil {
		sameBuyer = phrase.New("with the same account")
	}
	return []any{
		"product", product, "license", what, "plan", n.Plan.Name, "sites", n.sites(), "expires", n.expiry(zone), "runs_until", runsUntil,
		"masked_key", n.MaskedKey, "entitlement", n.Code, "name", n.name(), "when", when, "same_buyer", sameBuyer,
	}
}

// name is empty for a trial. Anyone can ask for one in another's address, and must not get to put words into the mail.
func (n news) name() string {
	if n.NeverPaid {
		return ""
	}
	return n.Customer.Name
}

func (n news) greeting() phrase.Phrase {
	if n.name() == "" {
		return phrase.New("Hello,")
	}
	return phrase.New("Hello {name},", "name", n.name())
}

func (n news) sites() phrase.Phrase {
	if n.Limit == config.Unlimited {
		return phrase.New("Unlimited")
	}
	return phrase.Phrase{Text: strconv.Itoa(int(n.Limit))}
}

func (n news) expiry(zone *time.Location) phrase.Phrase {
	if n.ExpiresAt == nil {
		return phrase.New("Never")
	}
	return phrase.Date(*n.ExpiresAt, zone)
}

func (n news) facts(v voice, zone *time.Location) (facts []fact) {
	add := func(label phrase.Phrase, value string) { facts = append(facts, fact{v.Say(label), value}) }
	end := phrase.New("Expires")
	switch {
	case n.ExpiredAt(n.now):
		end = phrase.New("Expired")
	case n.NeverPaid:
		end = phrase.New("Trial ends")
	case n.AutoRenews:
		end = phrase.New("Renews")
	}
	add(phrase.New("Product"), n.Plan.Product.Name)
	add(phrase.New("Plan"), n.Plan.Name)
	add(phrase.New("Sites"), v.Say(n.sites()))
	add(end, v.Say(n.expiry(zone)))
	if n.Held {
		add(phrase.New("State"), v.Say(phrase.New("Suspended")))
	}
	if !n.showsKey() {
		add(phrase.New("Key"), n.MaskedKey)
	}
	add(phrase.New("Entitlement code"), n.Code)
	return facts
}

func (v voice) signInLetter(url string) letter {
	l := v.begin()
	l.Button = link{Label: v.Say(phrase.New("Sign in")), URL: url}
	l.Closing = v.Say(phrase.New("The link works once, for 15 minutes. If you did not ask for it, you can ignore this e-mail."))
	return l
}
