package rules

// Reason says why a purchase went to its license. It is empty in a purchase that was stored before reasons were.
type Reason string

// The reasons. The admin API shows them, so none may be renamed.
const (
	Referenced       Reason = "reference"
	SameSubscription Reason = "subscription"
	NamedByImport    Reason = "import"
	CountedByImport  Reason = "counted_by_import"
	Promotion        Reason = "promotion"
	Renewal          Reason = "renewal"
	Upgrade          Reason = "upgrade"
	NewKey           Reason = "new_key"
	Moved            Reason = "moved"

	// Only an add-on has these.
	SameOrder     Reason = "same_order"
	OnlyLicense   Reason = "only_license"
	PlacedByAdmin Reason = "admin"
)

// Text gives the reason as a sentence about the purchase, or "" if it is not known.
func (r Reason) Text() string {
	return map[Reason]string{
		Referenced:       "It was paid through a link that names this license.",
		SameSubscription: "It belongs to this license's subscription.",
		NamedByImport:    "The import of this license named its order.",
		CountedByImport:  "Its time was in this license's imported expiry.",
		Promotion:        "The buyer had this trial.",
		Renewal:          "This license of the buyer's was due.",
		Upgrade:          "This license of the buyer's was on a smaller plan.",
		NewKey:           "The buyer had no license that it could renew or upgrade.",
		Moved:            "An admin moved it here.",
		SameOrder:        "The add-on was bought together with this license.",
		OnlyLicense:      "This was the only license of the add-on's buyer.",
		PlacedByAdmin:    "An admin chose this license for the add-on.",
	}[r]
}
