// Package query reads licenses for people: records, search, the overview, reports, history and the export.
// It writes nothing but the reports' counts.
package query

import (
	"keybridge/lifecycle"
	"keybridge/models"
)

// Reader answers questions about what is stored. It keeps no state.
type Reader struct {
	db       *models.DB
	licenses *lifecycle.Service
}

// New makes a Reader. licenses gives it the catalog, the time and the vault.
func New(db *models.DB, licenses *lifecycle.Service) *Reader {
	return &Reader{db: db, licenses: licenses}
}
