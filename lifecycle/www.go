package lifecycle

import (
	"context"
	"slices"
	"strconv"

	"gorm.io/gorm"

	"keybridge/lifecycle/license"
	"keybridge/models"
)

// wwwNote holds the license.WWW of the server that started last.
const wwwNote = "www_shared_up_to"

// FollowStripWWW notes the moment at which KEYBRIDGE_STRIP_WWW is turned off. The seats taken until then
// do not say which name their site uses, so they go on serving both. Only a server calls this, before
// it listens, because a command may be run with other settings.
func (s *Service) FollowStripWWW(ctx context.Context) error {
	db := s.db.Read(ctx)
	noted, err := models.ReadNote(db, wwwNote)
	if err != nil {
		return err
	}
	if !s.rules.StripWWW {
		if s.www, err = sharedSeats(db, noted); err != nil {
			return err
		}
	}
	note := strconv.FormatInt(int64(s.www), 10)
	if note == noted {
		return nil
	}
	return s.transact(ctx, "", func(tx *Tx) error { return models.WriteNote(tx.db, wwwNote, note) })
}

// sharedSeats gives the WWW of a server that keeps the two names apart.
func sharedSeats(db *gorm.DB, noted string) (license.WWW, error) {
	if id, err := strconv.ParseInt(noted, 10, 64); err == nil && license.WWW(id) != license.OneSite {
		return license.WWW(id), nil
	}
	if noted == "" {
		// An earlier version left no note, but a name that still has its "www." shows how it was set.
		var hosts []string
		err := models.StartsWith(db.Model(&models.Activation{}), "site", "www.").Limit(100).Pluck("site", &hosts).Error
		if err != nil || slices.ContainsFunc(hosts, func(host string) bool { return license.WithoutWWW(host) != host }) {
			return 0, err
		}
	}
	var newest license.WWW
	err := db.Raw("SELECT COALESCE(MAX(id), 0) FROM kb_activations").Scan(&newest).Error
	return newest, err
}
