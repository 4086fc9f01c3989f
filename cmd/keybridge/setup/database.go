package setup

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strings"

	"keybridge/cmd/keybridge/app"
	"keybridge/config"
	"keybridge/internal/finding"
	"keybridge/models"
)

// The defaults of the SQL.
const (
	usualServer    = "localhost:3306"
	usualWordPress = "wordpress"
)

func (in *interview) askDatabase(ctx context.Context) error {
	in.say("SQLite needs no setting up. Type new for the SQL that makes a database beside WordPress's,\nor name one that exists, like mysql://user@localhost:3306/keybridge.")
	last := in.values[databaseURL]
	address, err := in.ask(ctx, question{text: "Database", setting: databaseURL, flag: "--database-url", given: in.flags.DatabaseURL, fallback: "sqlite", tidy: databaseAddress})
	switch {
	case err != nil:
	case address == newDatabase:
		in.values[databaseURL] = last
		err = in.askForSQL(ctx)
	case address != last:
		err = in.askPassword(ctx, databaseURL)
	}
	if err != nil {
		return err
	}
	if err := in.set(userTables, in.values[userTables]); err != nil {
		return err
	}
	return in.tryDatabase(ctx)
}

func (in *interview) askForSQL(ctx context.Context) error {
	if in.isSilent {
		return errors.New("nobody can run the SQL meanwhile; get it and the database's address with keybridge init --sql")
	}
	server, err := in.ask(ctx, question{text: "WordPress's database server, or its socket", flag: "--database-server", given: in.flags.DatabaseServer, fallback: usualServer})
	if err != nil {
		return err
	}
	wordPress, err := in.ask(ctx, question{
		text: "WordPress's database, to read a license plugin's keys from, or none", flag: "--wordpress-database", given: in.flags.WordPressDatabase, fallback: usualWordPress,
	})
	if err != nil {
		return err
	}
	in.newPassword = cmp.Or(in.newPassword, config.NewSecret())
	sql, address, err := besideWordPress(server, wordPress, in.newPassword)
	if err != nil {
		return err
	}
	in.say("In another terminal, run this as the database's administrator, such as with sudo mariadb.\nIf the user is left from an earlier try, write ALTER USER for CREATE USER.\n\n" + sql)
	if _, err := in.read(ctx, "Press Enter when it has run. ", false); err != nil {
		return err
	}
	return in.set(databaseURL, address)
}

// PrintSQL is for a script, which cannot run the SQL in the middle of an interview.
func PrintSQL(flags Flags) error {
	wordPress := question{}.read(cmp.Or(flags.WordPressDatabase, usualWordPress))
	sql, address, err := besideWordPress(cmp.Or(flags.DatabaseServer, usualServer), wordPress, config.NewSecret())
	if err == nil {
		_, err = fmt.Printf("%s-- Then give keybridge init this database: %s\n", sql, address)
	}
	return err
}

// tryDatabase creates nothing, so that no database is bound to a secret that has not been saved.
func (in *interview) tryDatabase(ctx context.Context) error {
	exists, err := in.chooseSecret(ctx)
	if err != nil {
		return err
	}
	settings, err := in.settings()
	if err != nil {
		return err
	}
	if exists {
		err = trySecret(ctx, settings)
	} else {
		err = cmp.Or(in.checkNothingIsLeftBehind(ctx), tryEmpty(ctx, settings))
	}
	if err != nil {
		return err
	}
	if exists {
		report(finding.New(finding.OK, "The data is in %s, and the secret fits.", models.Place(settings)))
	} else {
		report(finding.New(finding.OK, "The data will be in %s.", models.Place(settings)))
	}
	return nil
}

func trySecret(ctx context.Context, settings config.Settings) error {
	// With credentials, opening would note that syncs read from now on.
	settings.Woo.ConsumerKey, settings.Stripe.APIKey = "", ""
	a, err := app.Open(ctx, settings)
	if err != nil {
		return err
	}
	return a.Close()
}

func tryEmpty(ctx context.Context, settings config.Settings) error {
	if settings.Database.MySQL != nil {
		return models.TryGrants(ctx, settings)
	}
	folder := settings.DataDir
	for isMissing(folder) && folder != filepath.Dir(folder) {
		folder = filepath.Dir(folder)
	}
	return checkWritable(folder)
}

func isMissing(path string) bool {
	_, err := os.Lstat(path)
	return errors.Is(err, fs.ErrNotExist)
}

// checkNothingIsLeftBehind refuses an empty database in place of one with licenses, since every key would be invalid.
func (in *interview) checkNothingIsLeftBehind(ctx context.Context) error {
	former := in.formerDatabase()
	// One that cannot be reached may be what the user has come to mend.
	if licensed, _ := models.HasLicenses(ctx, former); licensed {
		return fmt.Errorf("your licenses are in %s, and this database is empty; move them with keybridge backup and restore, as docs/guides/production.md says", models.Place(former))
	}
	return nil
}

// formerDatabase has just the settings that lead to the database as it was found.
func (in *interview) formerDatabase() config.Settings {
	settings, err := placeOf(in.found.Values)
	if err != nil {
		settings, _ = placeOf(map[string]string{dataDir: in.found.Values[dataDir]}) // which cannot be wrong
	}
	return settings
}

// placeOf reads where the data is, while the secret may be unknown.
func placeOf(values map[string]string) (config.Settings, error) {
	return config.Parse(map[string]string{dataDir: values[dataDir], databaseURL: values[databaseURL], secret: strings.Repeat("?", 32)})
}

// chooseSecret also reports whether Keybridge has made the database already.
func (in *interview) chooseSecret(ctx context.Context) (exists bool, err error) {
	settings, err := placeOf(in.values)
	if err == nil {
		exists, err = models.Exists(ctx, settings)
	}
	if err != nil {
		return false, err
	}
	state := secretState{set: in.found.Values[secret], onMySQL: settings.Database.MySQL != nil, hasData: exists}
	if !isMissing(settings.SecretPath()) {
		state.file = settings.SecretPath()
	}
	in.values[secret], in.values[secretFile], err = state.choose(config.NewSecret)
	return exists, err
}
