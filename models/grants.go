package models

import (
	"context"
	"errors"
	"fmt"
	"strings"

	"keybridge/config"
)

// grants are what Keybridge's MySQL user needs, each with a statement that takes it.
// The server checks the right first. Each statement then fails, for a missing table or a doubled column, so nothing changes.
var grants = []struct{ name, trial string }{
	{"SELECT", "SELECT id FROM kb_absent"},
	{"INSERT", "INSERT INTO kb_absent (id) VALUES (1)"},
	{"UPDATE", "UPDATE kb_absent SET id = 1"},
	{"DELETE", "DELETE FROM kb_absent"},
	{"CREATE", "CREATE TABLE kb_absent (twice INT, twice INT)"},
	{"ALTER", "ALTER TABLE kb_absent ADD COLUMN id INT"},
	{"INDEX", "CREATE INDEX absent ON kb_absent (id)"},
}

// CreationSQL is what an administrator runs to make a database and its user. With the name of WordPress's
// database, the user may read that too. No argument may need escaping.
func CreationSQL(database config.MySQL, from, wordPress string) string {
	var names []string
	for _, grant := range grants {
		names = append(names, grant.name)
	}
	account := fmt.Sprintf("%s@'%s'", database.User, from)
	sql := fmt.Sprintf("CREATE DATABASE IF NOT EXISTS %[1]s;\nCREATE USER %[2]s IDENTIFIED BY '%[3]s';\nGRANT %[4]s ON %[1]s.* TO %[2]s;\n",
		database.Name, account, database.Password, strings.Join(names, ", "))
	if wordPress != "" {
		sql += fmt.Sprintf("GRANT SELECT ON `%s`.* TO %s; -- only to move in from a license plugin\n", wordPress, account)
	}
	return sql
}

// TryGrants names the rights that the MySQL user lacks.
func TryGrants(ctx context.Context, settings config.Settings) error {
	const databaseDenied, tableDenied = 1044, 1142
	db, err := connect(ctx, settings)
	if err != nil {
		return err
	}
	var lacking []string
	for _, grant := range grants {
		if IsMySQLError(db.Read(ctx).Exec(grant.trial).Error, databaseDenied, tableDenied) {
			lacking = append(lacking, grant.name)
		}
	}
	if lacking != nil {
		err = fmt.Errorf("the user lacks rights in %s; grant it %s", Place(settings), strings.Join(lacking, ", "))
	}
	return errors.Join(err, db.Close())
}
