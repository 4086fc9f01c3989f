package mail

import (
	"slices"

	"keybridge/internal/phrase"
)

// Wording is one of the mails that customers get, with its standard subject and opening text.
type Wording struct {
	Name  string
	Label string // for admins

	subject, opening phrase.Phrase

	// These describe the license of a preview.
	kind          string
	trial, renews bool
}

var (
	wordIssued = &Wording{
		Name: "issued", Label: "The key of a new license or trial", kind: kindIssued,
		subject: phrase.New("Your {license} key"), opening: phrase.New("Your {license} is ready. Here is your key."),
	}
	wordResent = &Wording{
		Name: "resent", Label: "The key, sent again", kind: kindResent,
		subject: phrase.New("Your {license} key"), opening: phrase.New("Here is your key again."),
	}
	wordReplaced = &Wording{
		Name: "replaced", Label: "A replaced key", kind: kindReplaced,
		subject: phrase.New("Your new {license} key"),
		opening: phrase.New("Your key has been replaced, and the old one no longer works. Please enter this one on each of your sites."),
	}
	wordHandedOver = &Wording{
		Name: "handed_over", Label: "The key, to a new owner", kind: kindHandedOver,
		subject: phrase.New("Your {license} key"), opening: phrase.New("This {license} is now registered to your address. Here is its key."),
	}
	wordRenewed = &Wording{
		Name: "renewed", Label: "Renewed", kind: kindRenewed,
		subject: phrase.New("Your {license} has been renewed"),
		opening: phrase.New("Thank you. Your {license} has been renewed. Your key stays the same."),
	}
	wordUpgraded = &Wording{
		Name: "upgraded", Label: "Upgraded", kind: kindUpgraded,
		subject: phrase.New("Your {license} has been upgraded"),
		opening: phrase.New("Thank you. Your {license} has been upgraded. {runs_until} Your key stays the same."),
	}
	wordPromoted = &Wording{
		Name: "promoted", Label: "A trial has become a license", kind: kindPromoted,
		subject: phrase.New("Your {product} trial is now a full license"),
		opening: phrase.New("Thank you. Your trial is now a full license. Your key stays the same."),
	}
	wordDateMoved = &Wording{
		Name: "date_moved", Label: "A changed date", kind: kindDateMoved,
		subject: phrase.New("The date of your {license} has changed"),
		opening: phrase.New("The shop has changed the date of your {license}, and no payment was made for that. {runs_until} Your key stays the same."),
	}
	wordReminder = &Wording{
		Name: "reminder", Label: "Reminder to renew", kind: kindReminder,
		subject: phrase.New("Your {license} expires {when}"),
		opening: phrase.New("Your {license} expires {when}. Renew it to keep getting updates. You keep your key and the time that is left."),
	}
	wordSubscriptionReminder = &Wording{
		Name: "subscription_reminder", Label: "Reminder that a subscription renews", kind: kindReminder, renews: true,
		subject: phrase.New("Your {license} renews {when}"),
		opening: phrase.New("Your {license} renews {when}. That happens automatically, and there is nothing you need to do."),
	}
	wordTrialReminder = &Wording{
		Name: "trial_reminder", Label: "Reminder that a trial ends", kind: kindReminder, trial: true,
		subject: phrase.New("Your {license} ends {when}"),
		opening: phrase.New("Your {license} ends {when}. Buy a license {same_buyer}, and you keep your key and your sites."),
	}
	wordSubscriptionTrialReminder = &Wording{
		Name: "subscription_trial_reminder", Label: "Reminder that a trial becomes a subscription", kind: kindReminder, trial: true, renews: true,
		subject: phrase.New("Your {license} ends {when}"),
		opening: phrase.New("Your {license} ends {when}. Your paid subscription then starts automatically, and there is nothing you need to do."),
	}
	wordExpired = &Wording{
		Name: "expired", Label: "Expired", kind: kindExpired,
		subject: phrase.New("Your {license} has expired"),
		opening: phrase.New("Your {license} has expired, and your sites no longer get updates. Renew it, and the same key works again."),
	}
	wordSubscriptionExpired = &Wording{
		Name: "subscription_expired", Label: "Expired, as a subscription was not paid", kind: kindExpired, renews: true,
		subject: phrase.New("Your {license} has expired"),
		opening: phrase.New("Your {license} has expired, and your sites no longer get updates. We have not received the payment that renews it, so please check your payment method."),
	}
	wordTrialExpired = &Wording{
		Name: "trial_expired", Label: "A trial has ended", kind: kindExpired, trial: true,
		subject: phrase.New("Your {license} has expired"),
		opening: phrase.New("Your {license} has expired, and your sites no longer get updates. Buy a license {same_buyer}, and the same key works again."),
	}
	wordSignIn = &Wording{
		Name: "sign_in", Label: "Sign-in link for the portal", kind: kindPortalLink,
		subject: phrase.New("Sign in to see your licenses"), opening: phrase.New("Use this link to see your keys and manage your sites."),
	}

	wordings = []*Wording{
		wordIssued, wordResent, wordReplaced, wordHandedOver, wordRenewed, wordUpgraded, wordPromoted, wordDateMoved,
		wordReminder, wordSubscriptionReminder, wordTrialReminder, wordSubscriptionTrialReminder,
		wordExpired, wordSubscriptionExpired, wordTrialExpired, wordSignIn,
	}
)

// wording picks the first that fits.
func (n news) wording() *Wording {
	switch kind := n.mail.Kind; {
	case kind == kindReminder && n.AutoRenews && n.NeverPaid:
		return wordSubscriptionTrialReminder
	case kind == kindReminder && n.AutoRenews:
		return wordSubscriptionReminder
	case kind == kindReminder && n.NeverPaid:
		return wordTrialReminder
	case kind == kindReminder:
		return wordReminder
	case kind == kindExpired && n.AutoRenews:
		return wordSubscriptionExpired
	case kind == kindExpired && n.NeverPaid:
		return wordTrialExpired
	case kind == kindExpired:
		return wordExpired
	case kind == kindDateMoved:
		return wordDateMoved
	case kind == kindReplaced:
		return wordReplaced
	case kind == kindResent:
		return wordResent
	case kind == kindHandedOver:
		return wordHandedOver
	case kind == kindIssued, n.told.KeyOwed != 0:
		return wordIssued
	case kind == kindPromoted:
		return wordPromoted
	case n.upgraded:
		return wordUpgraded
	}
	return wordRenewed
}

// Placeholder is a name that stands in braces for something that differs from mail to mail.
type Placeholder struct{ Name, Meaning string }

// Placeholders lists those that the mail has. None is a whole key or a link: those have their own places in a mail, or none.
func (w *Wording) Placeholders() []Placeholder {
	ofVendor := []Placeholder{{"vendor", "Your name"}, {"support_email", "Your support address"}}
	if w.kind == kindPortalLink {
		return ofVendor
	}
	ofLicense := []Placeholder{
		{"product", "The product's name"},
		{"license", "That name with “license” or “trial”"},
		{"plan", "The plan's name"},
		{"sites", "The number of sites"},
		{"expires", "The date of expiry, or “Never”"},
		{"runs_until", "A sentence that gives that date"},
		{"masked_key", "The key, masked"},
		{"entitlement", "The entitlement code"},
		{"name", "The customer's name; empty if it is unknown, and for a trial"},
	}
	if w.kind == kindReminder {
		ofLicense = append(ofLicense, Placeholder{"when", "“in 7 days” or “within a day”"})
	}
	if w.trial && !w.renews {
		ofLicense = append(ofLicense, Placeholder{"same_buyer", "“with the same account” or “with this e-mail address”"})
	}
	return slices.Concat(ofLicense, ofVendor)
}
