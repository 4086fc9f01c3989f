package models

import (
	"time"

	"keybridge/config"
	"keybridge/lifecycle/license"
)

// Customer is one store account, or everyone who gave one address without an account.
type Customer struct {
	ID                int64
	Account           *string    // the store's name for the account
	GuestEmail        *string    // set without an account, so that an address has one such customer
	Email             string     // lower case; empty if the purchase had none
	EmailFromAccount  bool       // a billing address no longer changes Email
	EmailAt           *time.Time // when the order that Email comes from was made
	CorrectedFrom     string     // the store's address for the account, if an admin has replaced that
	Name              string
	Organization      string
	OrganizationLower string
	DetailsAt         time.Time // when the store knew these details
}

// Entitlement is what one customer has: their purchases and holds, and what an admin decided.
type Entitlement struct {
	ID          int64
	Code        string
	CustomerID  int64
	Granted     bool       // it stands without any payment in a store
	TrialEndsAt *time.Time // of a trial without a card

	PinnedPlanID  int64      // the plan at issue, or the last that an admin chose
	ExpiryPinned  bool       // an admin has set the expiry
	PinnedExpiry  *time.Time // nil is lifetime
	PinnedInTrial bool       // a paid term is not added to a prolonged trial
}

// License is the key of the entitlement with the same id, and all that a verdict needs.
type License struct {
	ID        int64 `gorm:"primaryKey;autoIncrement:false"`
	KeyHash   []byte
	KeySealed []byte
	KeyMask   string
	KeyTail   string
	Reference string // names it in links, and outlasts a new key

	ProductID int64
	PlanID    int64
	Status    license.Status // as last recorded; a license expires before that is recorded
	ExpiresAt *time.Time     // nil is lifetime
	NeverPaid bool
	Held      bool

	Quantity     int
	ExtraSeats   config.Seats
	SeatOverride *config.Seats
	Blocked      *license.Blocklist // nil until a site is blocked, because MySQL gives long text no default

	AutoRenews     bool
	AwaitsPayment  bool   // its subscription may still collect a renewal
	Subscription   string // the ref of its running subscription, if any
	ReleasePending bool   // it has expired, and its sites have not been released

	GraceUntil  *time.Time // grace lasts at least until then, because the store is still collecting the renewal
	ReviewAt    *time.Time // when its plan or seats change although no payment does
	BoughtUntil *time.Time // the expiry without gifts, if they have put it later
	RenewsAt    *time.Time // when its subscription is due, if a gift has put the expiry beyond that

	Revision int64 // counted up to lock the row
	IssuedAt time.Time
}

// Blocklist gives the sites that are blocked from the license.
func (l License) Blocklist() license.Blocklist {
	if l.Blocked == nil {
		return ""
	}
	return *l.Blocked
}

// Tally counts the licenses that are recorded in one state, because counting a million takes too long for a page.
type Tally struct {
	Status   license.Status `gorm:"primaryKey"`
	Licenses int64
}

// Hold suspends an entitlement until its owner or an admin lifts it.
type Hold struct {
	ID        int64
	LicenseID int64
	Owner     string
	Overruled bool // lifted by an admin, and kept so that its owner does not place it again
	PlacedAt  time.Time
}

// Activation is one site holding, or having held, a seat for one product.
type Activation struct {
	ID        int64
	Code      string
	LicenseID int64
	ProductID int64
	Site      string
	// Newest is true on a site's latest row and NULL on earlier ones, so a unique index can allow only one.
	Newest        *bool
	Origin        string
	Folder        license.Folder // from which the seat was taken, if that is known
	Free          bool           // a staging site that does not count
	IP            string
	UserAgent     string
	Fingerprint   string
	ActivatedAt   time.Time
	LastSeenAt    time.Time
	DeactivatedAt *time.Time
	ReleasedBy    string

	// The latest versions that the site has told.
	ProductVersion string
	ClientVersion  string
	WPVersion      string
	PHPVersion     string
}

// Software gives the versions that the site runs.
func (a Activation) Software() license.Software {
	return license.Software{Product: a.ProductVersion, Client: a.ClientVersion, WordPress: a.WPVersion, PHP: a.PHPVersion}
}

// Event is one change to a license.
type Event struct {
	ID           int64
	LicenseID    int64
	Type         string
	At           time.Time
	Cause        string
	Detail       string
	OldStatus    license.Status
	NewStatus    license.Status
	ActivationID *int64
	Quiet        bool  // old news, of which the customer is not told
	Origin       int64 // a random mark of the process that wrote it

	// Each reader marks what it has read. A position in the log would skip an id that commits late.
	ReadForMail     bool
	ReadForWebhooks bool
}

// Trial records that an address has had its trial of a product.
type Trial struct {
	ProductID int64  `gorm:"primaryKey;autoIncrement:false"`
	EmailHash []byte `gorm:"primaryKey"`
}

// Alert is something that an admin should look at. There is one for each kind and subject.
type Alert struct {
	ID          int64
	Kind        string
	Subject     string
	Message     string
	LicenseID   *int64
	RaisedAt    time.Time
	DismissedAt *time.Time
}
