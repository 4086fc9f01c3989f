package rules

import (
	"cmp"
	"slices"
	"time"

	"keybridge/billing/fact"
	"keybridge/config"
	"keybridge/internal/clock"
	"keybridge/lifecycle/alert"
	"keybridge/lifecycle/customer"
	"keybridge/lifecycle/license"
)

// State is all that bears on some orders and their buyers. Its rows may be in any order.
type State struct {
	Settings
	Facts     []fact.Entry
	Customers []customer.Customer
	Licenses  []License
	Purchases []Purchase
	Payments  []Payment
	Alerts    map[alert.Key]*time.Time // those that have been raised, each with the time of its dismissal or nil
	LastIDs   IDs
}

// Settings is what the rules know of the installation.
type Settings struct {
	Grace  time.Duration
	Stores map[string]Store // by name
	// ReferenceOf gives the reference that goes with a purchase's key. It takes the secret, and nothing else.
	ReferenceOf func(license.Origin) string
}

// Store is what the rules know of a place where customers pay.
type Store struct {
	Wording
	Online bool // there are credentials for its API
}

// Wording is a store's part in messages.
type Wording struct {
	Title string // its name as its maker spells it
	// These complete the alerts of the same names with what to do in this store.
	UnknownStatusAdvice, UnplacedRefundAdvice string
}

// Name is for people, as in "WooCommerce order 29".
func (s Settings) Name(ref fact.Ref) string {
	return ref.Plain().Name(s.Stores[ref.Store()].Title)
}

func (s Settings) online(ref fact.Ref) bool {
	return s.Stores[ref.Store()].Online && !ref.IsRetired()
}

// IDs are the highest in use. The rules number new rows themselves, so that these can refer to each other before they are written.
type IDs struct {
	Fact, Customer, License, Purchase int64
}

// License is a license as billing sees it.
type License struct {
	ID              int64
	Code, Reference string // empty until it has been written
	OwnerID         int64
	license.Terms   // as they are now; Holds also has those that an admin lifted, and Revoked means cancelled
	IssuedAt        time.Time
	OwnerErased     bool // known only of an imported one
	HasSites        bool
	SitesReleasedAt *time.Time // when it last lost sites by expiring

	// What an admin set.
	Granted       bool       // it stands without any payment in a store
	TrialEndsAt   *time.Time // of a trial without a card
	PinnedPlanID  int64      // the plan at issue, or the last that an admin chose
	ExpiryPinned  bool
	PinnedExpiry  *time.Time // nil is lifetime
	PinnedInTrial bool       // a paid term is not added to a prolonged trial
	AdminHold     bool
	LiftedHolds   []string
	Gifts         []Gift // on top of PinnedExpiry and the purchases, oldest first

	// Only a deal's key has these.
	Unclaimed bool
	TermWaits bool // it has no expiry yet, so there is nothing to add a term to

	Import *Import // nil unless it was imported with an order, a subscription or a limit of its own
}

func (l *License) cancelled() bool {
	return l.Revoked
}

// hasTimeOfItsOwn reports whether the license would have an expiry without any purchase.
func (l *License) hasTimeOfItsOwn() bool {
	return l.Granted || l.Import != nil || l.TrialEndsAt != nil || len(l.Gifts) > 0
}

func (l *License) held() bool {
	return l.AdminHold || slices.ContainsFunc(l.Holds, func(owner string) bool { return !slices.Contains(l.LiftedHolds, owner) })
}

// usedAt reports whether a site depended on the license at a time, which is not long ago as a rule.
func (l *License) usedAt(at time.Time) bool {
	return l.HasSites || l.lostSitesAfter(at)
}

func (l *License) lostSitesAfter(at time.Time) bool {
	return l.SitesReleasedAt != nil && l.SitesReleasedAt.After(at)
}

// validatesAt reports whether a license's term, or the grace after it, covers a time.
func (s Settings) validatesAt(l *License, at time.Time) bool {
	return s.graceEnd(l.end(), l.GraceUntil).After(at)
}

func (s Settings) graceEnd(expiry time.Time, graceUntil *time.Time) time.Time {
	if graceUntil != nil {
		return clock.Later(expiry.Add(s.Grace), *graceUntil)
	}
	return expiry.Add(s.Grace)
}

// end is the expiry, as a time that can be compared.
func (l *License) end() time.Time {
	return orForever(l.ExpiresAt)
}

// boughtEnd is the expiry without gifts.
func (l *License) boughtEnd() time.Time {
	return orForever(cmp.Or(l.BoughtUntil, l.ExpiresAt))
}

// Import is what a license came in with, against which the payments that turn up later are measured.
type Import struct {
	At        time.Time
	PlanID    int64
	ExpiresAt *time.Time    // nil is lifetime
	Seats     *config.Seats // nil is the plan's, or that an admin has set the seats since
	Ownerless bool          // the file had no address, and no admin has set one, so the owner is the buyer of its order
	Names     []fact.Ref    // its order and subscriptions, which may not have been seen yet
}

func (i *Import) end() time.Time {
	return orForever(i.ExpiresAt)
}

// Standing says whether a purchase still counts.
type Standing string

// The standings of a purchase.
const (
	Stands      Standing = "stands"
	Refunded    Standing = "refunded"
	ChargedBack Standing = "charged_back"
	TakenOver   Standing = "taken_over" // an order's line that turned out to belong to a subscription, or an add-on that has been renewed
)

// Purchase is one paid line of an order or subscription: what it grants now, and the license that it went to.
type Purchase struct {
	ID        int64
	Source    fact.Ref // the order or subscription
	Line      string
	Round     int      // grows when the line is paid again after its license was cancelled
	Unit      int      // from 1, if each unit of its line is a key of its own
	Series    string   // set if it is a payment of a subscription that sends only orders: that subscription, or else its order
	Reference string   // of the license that its payment named
	Prorated  bool     // it paid for a larger plan, and for no time
	Gift      bool     // BuyerID is the recipient, and whoever paid is not shown the key
	BoughtIn  fact.Ref // its order, or the order that began its subscription
	BuyerID   int64
	LicenseID int64  // 0 for an add-on or a prorated upgrade that has found no license
	Reason    Reason // why it went to that license
	ByAddress bool   // only an address links the buyer to the license, so they are not shown its key

	Item       string
	PlanID     int64
	Quantity   int
	AddonSeats config.Seats // of each unit; 0 unless it is an add-on
	Term       config.Term  // as it was when bought
	Standing   Standing
	Holds      []string
	PaidAt     time.Time

	RefundedUnits        int // those that Quantity has lost
	RefundedBeforeImport int // those of them that are known to have gone before its license was imported

	// Only a subscription has these.
	PaidThrough     *time.Time
	FurthestThrough *time.Time // tells a renewal from a date that merely came back
	GraceUntil      *time.Time // the store is still collecting the renewal
	Trial           bool
	Running         bool
	AutoRenews      bool
	AwaitsPayment   bool

	// An admin's edit, or an import, stands in for what the purchase had bought until then.
	OverruledThrough *time.Time // its time counts only beyond this date, which for a one-off purchase means not at all
	PlanOverruled    bool       // its plan does not count
}

func (p Purchase) stands() bool           { return p.Standing == Stands }
func (p Purchase) isAddon() bool          { return p.AddonSeats > 0 }
func (p Purchase) buysTime() bool         { return !p.isAddon() && !p.Prorated }
func (p Purchase) fromSubscription() bool { return p.PaidThrough != nil }

// cameWith reports whether two purchases are of one record, or of one checkout.
func (p Purchase) cameWith(other Purchase) bool {
	return p.Source == other.Source || p.BoughtIn != "" && p.BoughtIn == other.BoughtIn
}

// withoutAddons picks the purchases that pay for a license's plan.
func withoutAddons(purchases []Purchase) []Purchase {
	return keep(purchases, func(p Purchase) bool { return !p.isAddon() })
}

// Payment is an order or invoice behind a purchase, for people to see and search.
type Payment struct {
	PurchaseID int64
	Ref        fact.Ref
	Number     string
	Total      string
	Status     string
	PaidAt     time.Time
}
