package lifecycle

import (
	"maps"
	"slices"
	"strconv"
	"strings"
	"time"

	"gorm.io/gorm"

	"keybridge/lifecycle/license"
	"keybridge/models"
)

// versionColumns says where kb_activations keeps each version.
var versionColumns = map[string]func(license.Software) string{
	"product_version": func(s license.Software) string { return s.Product },
	"client_version":  func(s license.Software) string { return s.Client },
	"wp_version":      func(s license.Software) string { return s.WordPress },
	"php_version":     func(s license.Software) string { return s.PHP },
}

// softwareChange is what an activation is known to run, and what it runs now.
type softwareChange struct {
	id       int64
	from, to license.Software
}

// latestSoftware adds what a site has told to what is known. Old news only fills gaps.
func latestSoftware(known, told license.Software, isOld bool) license.Software {
	if isOld {
		return known.Or(told)
	}
	return told.Or(known)
}

// storeSoftware writes the versions that some sites told at one time. Sites seldom change, so it mostly only reads.
func storeSoftware(db *gorm.DB, ids []int64, seen map[int64]sighting, at time.Time) error {
	ids = slices.DeleteFunc(slices.Clone(ids), func(id int64) bool { return seen[id].told() == license.Software{} })
	if len(ids) == 0 {
		return nil
	}
	var stored []models.Activation
	columns := append(slices.Sorted(maps.Keys(versionColumns)), "id", "last_seen_at")
	if err := db.Select(columns).Where("id IN ?", ids).Find(&stored).Error; err != nil {
		return err
	}
	var changes []softwareChange
	for _, a := range stored {
		// Another node may have heard from the site since.
		known := a.Software()
		if latest := latestSoftware(known, seen[a.ID].told(), at.Before(a.LastSeenAt)); latest != known {
			changes = append(changes, softwareChange{id: a.ID, from: known, to: latest})
		}
	}
	return writeSoftware(db, changes)
}

// writeSoftware takes one statement, however much the sites differ.
func writeSoftware(db *gorm.DB, changes []softwareChange) error {
	if len(changes) == 0 {
		return nil
	}
	values := map[string]any{}
	for column, versionOf := range versionColumns {
		// The ids go in as text, because SQLite's driver takes time by the square of a statement's arguments.
		idsByVersion := map[string][]string{}
		for _, change := range changes {
			if version := versionOf(change.to); version != versionOf(change.from) {
				idsByVersion[version] = append(idsByVersion[version], strconv.FormatInt(change.id, 10))
			}
		}
		var cases []string
		var versions []any
		for version, ids := range idsByVersion {
			cases, versions = append(cases, "WHEN id IN ("+strings.Join(ids, ",")+") THEN ?"), append(versions, version)
		}
		if len(cases) > 0 {
			values[column] = gorm.Expr("CASE "+strings.Join(cases, " ")+" ELSE "+column+" END", versions...)
		}
	}
	ids := make([]int64, len(changes))
	for i, change := range changes {
		ids[i] = change.id
	}
	return db.Model(&models.Activation{}).Where("id IN ?", ids).Updates(values).Error
}
