package models

import (
	"time"

	"keybridge/config"
)

// DeliveryStatus says how far a delivery has come.
type DeliveryStatus string

// A delivery is pending until its effect on licenses is committed.
const (
	DeliveryPending DeliveryStatus = "pending"
	DeliveryDone    DeliveryStatus = "done"
	DeliveryIgnored DeliveryStatus = "ignored"
	DeliveryFailed  DeliveryStatus = "failed"
)

// Delivery is one signed webhook, as it arrived.
type Delivery struct {
	ID         int64
	Provider   string
	Topic      string
	Source     string
	Body       []byte
	Erased     bool
	About      string // the ref of the fact that it told of
	Status     DeliveryStatus
	Outcome    string
	Attempts   int
	ReceivedAt time.Time
	QueuedAt   time.Time // when it arrived, or an admin last retried it
	DueMs      int64     // the next attempt, in real time
	Questions  string    // the refs, separated by spaces, that it waits to have read from the store's API
}

// Fact is the newest known state of one thing in a store.
type Fact struct {
	ID          int64
	Ref         string
	Data        string // JSON; empty while only its removal is known
	Arrival     int64  // breaks a tie between snapshots
	FirstSeenAt time.Time
	TrashedAt   *time.Time
	DeletedAt   *time.Time
	ReviewAt    *time.Time // when to look at it again although nothing has arrived
	BacklogAt   *time.Time // when it was paid, while a sync has stored it and not yet worked it out
	Erased      bool       // its buyer asked to be forgotten, so no snapshot brings their details back
}

// Mention finds a fact by something that it refers to.
type Mention struct {
	Ref    string `gorm:"primaryKey"`
	FactID int64  `gorm:"primaryKey;autoIncrement:false"`
}

// Standing says whether a purchase still counts.
type Standing string

// The standings of a purchase.
const (
	Stands      Standing = "stands"
	Refunded    Standing = "refunded"
	ChargedBack Standing = "charged_back"
	TakenOver   Standing = "taken_over" // an order's line that turned out to belong to a subscription
)

// Purchase is one paid line of an order or subscription: what it grants now, and the license that it went to.
type Purchase struct {
	ID        int64
	Source    string // the ref of the order or subscription
	Line      string
	Round     int    // grows when the line is paid again after its license was cancelled
	Unit      int    // from 1, if each unit of its line is a key of its own
	Series    string // set if it is a payment of a subscription that sends only orders: that subscription, or else its order
	Reference string // of the license that its payment named
	Prorated  bool   // it paid for a larger plan, and for no time
	Gift      bool   // BuyerID is the recipient, and whoever paid is not shown the key
	LicenseID *int64 // nil for an add-on or a prorated upgrade that has found no license
	BoughtIn  string // the ref of its order, or of the order that began its subscription
	BuyerID   int64
	Reason    string // why it went to that license
	ByAddress bool   // only an address ties the buyer to the license, so they are not shown its key

	Item       string
	PlanID     int64
	Quantity   int
	AddonSeats config.Seats // of each unit; 0 unless it is an add-on
	Term       config.Term  // as it was when bought
	Standing   Standing
	Holds      []string `gorm:"serializer:json"`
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

	OverruledThrough *time.Time // how far it had paid when an admin set the expiry
	PlanOverruled    bool       // an admin has chosen another plan since
}

// Payment is an order or invoice behind a purchase.
type Payment struct {
	ID         int64
	PurchaseID int64
	Ref        string
	Number     string
	Total      string
	Status     string
	PaidAt     time.Time
}

// OrderNote is the note that tells the buyer of an order their keys. Its text is made when it is written.
type OrderNote struct {
	ID       int64
	Ref      string
	Round    int // of the purchases that it tells of
	Done     bool
	Attempts int
	QueuedAt time.Time
	DueMs    int64 // the next attempt, in real time
}
