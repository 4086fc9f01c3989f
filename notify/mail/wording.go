package mail

import (
	"fmt"
	"time"

	"keybridge/config"
	"keybridge/internal/clock"
	"keybridge/internal/text"
)

// letterFor words a mail about a license.
func (s *Service) letterFor(n news) letter {
	product := n.Plan.Product.Name
	what := product + " license"
	if n.NeverPaid {
		what = product + " trial"
	}
	l := letter{
		Greeting: "Hello,",
		Facts:    n.facts(product, s.settings.Zone),
		Portal:   s.settings.URL + "/portal",
	}
	// Anyone can ask for a trial in another's address, and must not get to put words into the mail.
	if n.Customer.Name != "" && !n.NeverPaid {
		l.Greeting = "Hello " + n.Customer.Name + ","
	}
	switch n.mail.Kind {
	case kindReminder:
		n.wordReminder(&l, what)
	case kindExpired:
		n.wordExpiry(&l, what)
	case kindDateMoved:
		l.Subject = "The date of your " + what + " has changed"
		l.Lead = "The shop has changed the date of your " + what + ", and no payment was made for that. " + n.runsUntil(s.settings.Zone) + " Your key stays the same."
	default:
		l.Subject, l.Lead = n.wordChange(product, what, s.settings.Zone)
	}
	if n.showsKey() {
		l.Key = n.Key
		l.Closing = "To activate a site, enter the key in the license settings of " + product + " in WordPress. Keep the key to yourself: anyone who has it can use your license."
	}
	if n.hasDownload && !n.Held && !n.ExpiredAt(n.now) {
		l.Button = link{Label: "Download " + product, URL: s.settings.URL + s.licenses.DownloadsPath(n.License)}
	}
	return l
}

func (n news) wordChange(product, what string, zone *time.Location) (subject, lead string) {
	switch kind := n.mail.Kind; {
	case kind == kindReplaced:
		return "Your new " + what + " key", "Your key has been replaced, and the old one no longer works. Please enter this one on each of your sites."
	case kind == kindResent:
		return "Your " + what + " key", "Here is your key again."
	case kind == kindHandedOver:
		return "Your " + what + " key", "This " + what + " is now registered to your address. Here is its key."
	case kind == kindIssued, n.told.KeyOwed != 0:
		return "Your " + what + " key", "Your " + what + " is ready. Here is your key."
	case kind == kindPromoted:
		return "Your " + product + " trial is now a full license", "Thank you. Your trial is now a full license. Your key stays the same."
	case n.upgraded:
		return "Your " + what + " has been upgraded", "Thank you. Your " + what + " has been upgraded. " + n.runsUntil(zone) + " Your key stays the same."
	}
	return "Your " + what + " has been renewed", "Thank you. Your " + what + " has been renewed. Your key stays the same."
}

func (n news) runsUntil(zone *time.Location) string {
	if n.ExpiresAt == nil {
		return "It never expires."
	}
	return "It runs until " + clock.Date(*n.ExpiresAt, zone) + "."
}

func (n news) wordReminder(l *letter, what string) {
	when := "within a day"
	if left := n.ExpiresAt.Sub(n.now); left > day {
		when = "in " + text.Count(int(left.Round(day)/day), "day")
	}
	switch {
	case n.AutoRenews && n.NeverPaid:
		l.Subject = "Your " + what + " ends " + when
		l.Lead = l.Subject + ". Your paid subscription then starts automatically, and there is nothing you need to do."
	case n.AutoRenews:
		l.Subject = "Your " + what + " renews " + when
		l.Lead = l.Subject + ". That happens automatically, and there is nothing you need to do."
	case n.NeverPaid:
		l.Subject = "Your " + what + " ends " + when
		l.Lead = l.Subject + ". Buy a license " + n.sameBuyer() + ", and you keep your key and your sites."
		l.Button = n.renewButton()
	default:
		l.Subject = "Your " + what + " expires " + when
		l.Lead = l.Subject + ". Renew it to keep getting updates. You keep your key and the time that is left."
		l.Button = n.renewButton()
	}
}

func (n news) wordExpiry(l *letter, what string) {
	l.Subject, l.Button = "Your "+what+" has expired", n.renewButton()
	l.Lead = l.Subject + ", and your sites no longer get updates."
	switch {
	case n.AutoRenews:
		l.Lead += " We have not received the payment that renews it, so please check your payment method."
	case n.NeverPaid:
		l.Lead += " Buy a license " + n.sameBuyer() + ", and the same key works again."
	default:
		l.Lead += " Renew it, and the same key works again."
	}
	if !n.PastGrace(n.now) {
		l.Closing = "Sites that are already active stay licensed for " + text.Count(int(n.Grace/day), "day") + " after the expiry."
	}
}

// sameBuyer says how a purchase finds the trial that it is to promote.
func (n news) sameBuyer() string {
	if n.Customer.Account != nil {
		return "with the same account"
	}
	return "with this e-mail address"
}

func (n news) renewButton() link {
	if n.NeverPaid {
		return link{Label: "Buy a license", URL: n.RenewURL()}
	}
	return link{Label: "Renew your license", URL: n.RenewURL()}
}

func (n news) facts(product string, zone *time.Location) []fact {
	sites := fact{"Sites", "Unlimited"}
	if n.Limit != config.Unlimited {
		sites.Value = fmt.Sprint(int(n.Limit))
	}
	end := fact{"Expires", "Never"}
	if n.ExpiresAt != nil {
		end.Value = clock.Date(*n.ExpiresAt, zone)
	}
	switch {
	case n.ExpiredAt(n.now):
		end.Label = "Expired"
	case n.NeverPaid:
		end.Label = "Trial ends"
	case n.AutoRenews:
		end.Label = "Renews"
	}
	facts := []fact{{"Product", product}, {"Plan", n.Plan.Name}, sites, end}
	if n.Held {
		facts = append(facts, fact{"State", "Suspended"})
	}
	if !n.showsKey() {
		facts = append(facts, fact{"Key", n.MaskedKey})
	}
	return append(facts, fact{"Reference", n.Code})
}

func signInLetter(url string, forAdmin bool) letter {
	l := letter{
		Subject: "Sign in to see your licenses",
		Lead:    "Use this link to see your keys and manage your sites.",
		Button:  link{Label: "Sign in", URL: url},
		Closing: "The link works once, for 15 minutes. If you did not ask for it, you can ignore this e-mail.",
	}
	if forAdmin {
		l.Subject, l.Lead = "Sign in to the Keybridge dashboard", "Use this link to open the dashboard."
	}
	return l
}
