package config

// Catalog is the catalog file: what is for sale, and which store items sell it.
type Catalog struct {
	Products []Product  `json:"products" yaml:"products"`
	Ignore   StoreItems `json:"ignore"   yaml:"ignore,omitempty"`
}

// Product is a plugin or theme, or a bundle of other products.
type Product struct {
	Slug           string       `json:"slug"                    yaml:"slug"`
	Name           string       `json:"name"                    yaml:"name"`
	Type           string       `json:"type"                    yaml:"type"`
	KeyPrefix      string       `json:"key_prefix"              yaml:"key_prefix"`
	TrialDays      int          `json:"trial_days"              yaml:"trial_days,omitempty"`
	ReminderDays   ReminderDays `json:"reminder_days,omitzero"  yaml:"reminder_days,omitempty"`
	FreeStaging    bool         `json:"free_staging"            yaml:"free_staging,omitempty"`
	StagingHosts   []string     `json:"staging_hosts,omitempty" yaml:"staging_hosts,omitempty"`
	Fingerprint    bool         `json:"fingerprint"             yaml:"fingerprint,omitempty"`
	RepeatPurchase string       `json:"repeat_purchase"         yaml:"repeat_purchase"`
	Quantity       string       `json:"quantity,omitempty"      yaml:"quantity,omitempty"`
	EDDItemID      int64        `json:"edd_item_id,omitempty"   yaml:"edd_item_id,omitempty"`
	Includes       []string     `json:"includes,omitempty"      yaml:"includes,omitempty"`
	Plans          []Plan       `json:"plans"                   yaml:"plans"`
}

// The values of Product.Type.
const (
	TypePlugin = "plugin"
	TypeTheme  = "theme"
)

// The values of Product.RepeatPurchase.
const (
	RepeatExtend = "extend"
	RepeatNew    = "new"
)

// The values of Product.Quantity. An empty one means QuantitySeats.
const (
	QuantitySeats = "seats"
	QuantityKeys  = "keys"
)

// Plan is a tier of a product, or an add-on that gives a license more seats.
type Plan struct {
	Slug     string   `json:"slug"                yaml:"slug"`
	Name     string   `json:"name"                yaml:"name"`
	Addon    bool     `json:"addon,omitempty"     yaml:"addon,omitempty"`
	Seats    Seats    `json:"seats"               yaml:"seats"`
	Term     Term     `json:"term,omitempty"      yaml:"term,omitempty"`
	Features []string `json:"features,omitempty"  yaml:"features,omitempty"`
	RenewURL string   `json:"renew_url,omitempty" yaml:"renew_url,omitempty"`
	// RenewalDiscount is the percent off in the shop plugin's cart, when a term is added to a license that was paid for.
	RenewalDiscount int `json:"renewal_discount,omitempty" yaml:"renewal_discount,omitempty"`
	StoreItems      `yaml:",inline"`
}

// StoreItems lists ids by which the stores know what they sell.
type StoreItems struct {
	WooCommerce []int64  `json:"woocommerce,omitempty" yaml:"woocommerce,omitempty"`
	Stripe      []string `json:"stripe,omitempty"      yaml:"stripe,omitempty"`
}
