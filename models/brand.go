package models

// Brand is how the vendor appears to customers. Its table has one row, or none.
type Brand struct {
	ID           int64 `gorm:"primaryKey;autoIncrement:false"`
	Name         string
	Color        string
	SupportEmail string
	Language     string
	Logo         []byte // a PNG
}

// Translation is the vendor's .po file for a language.
type Translation struct {
	Language string `gorm:"primaryKey"`
	Content  string
}

// MailTemplate is the vendor's wording of one mail in one language. An empty part is the standard one.
type MailTemplate struct {
	Mail     string `gorm:"primaryKey"`
	Language string `gorm:"primaryKey"`
	Subject  string
	Opening  string
}

// CustomerLanguage is the language in which an address last used the portal.
type CustomerLanguage struct {
	Address  string `gorm:"primaryKey"`
	Language string
}
