package webhooks

import (
	"encoding/json"

	"gorm.io/gorm"

	"keybridge/models"
)

func refusalsNote(store string) string {
	return "refusals " + store
}

func readLine(db *gorm.DB, store string) (l line, err error) {
	note, err := models.ReadNote(db, refusalsNote(store))
	if note != "" {
		err = json.Unmarshal([]byte(note), &l.refused)
	}
	if err != nil {
		return l, err
	}
	newest, err := newestFrom(db, store)
	if newest != nil {
		l.newestID, l.heardAt = newest.ID, newest.ReceivedAt
	}
	return l, err
}

func saveRefusals(db *gorm.DB, store string, r refusals) error {
	if r.Count == 0 {
		return models.DeleteNote(db, refusalsNote(store))
	}
	note, err := json.Marshal(r)
	if err != nil {
		return err
	}
	return models.WriteNote(db, refusalsNote(store), string(note))
}
