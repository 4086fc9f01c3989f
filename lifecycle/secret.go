package lifecycle

import (
	"context"
	"encoding/hex"
	"errors"
	"log/slog"
	"slices"

	"gorm.io/gorm"

	"keybridge/models"
)

// What a database remembers of its secrets. All their names start with "secret_".
const (
	proofNote   = "secret_proof"
	leavingNote = "secret_leaving" // the proof of the previous secret, while some values are still sealed with it
	firstNote   = "secret_first"   // the first secret's signing key, sealed; set once that secret has been changed
)

// Secrets are those of the settings. Previous is set while the secret is being changed.
type Secrets struct {
	Present, Previous string
}

// CheckSecrets reports whether the secrets open a database, given its notes by their names.
func CheckSecrets(secrets Secrets, notes map[string]string) error {
	_, err := vaultFor(secrets, notes)
	return err
}

// vaultFor takes a database without a proof to be under the previous secret, if there is one: that is how a rebuild gets its keys back.
func vaultFor(secrets Secrets, notes map[string]string) (*Vault, error) {
	v := &Vault{}
	for _, text := range slices.DeleteFunc([]string{secrets.Present, secrets.Previous}, func(text string) bool { return text == "" }) {
		s, err := newSecret(text)
		if err != nil {
			return nil, err
		}
		v.secrets = append(v.secrets, s)
	}
	place := func(proof string) int {
		return slices.IndexFunc(v.secrets, func(s *secret) bool { return s.proof() == proof })
	}
	under := place(notes[proofNote])
	if notes[proofNote] == "" {
		under = len(v.secrets) - 1
	}
	switch {
	case under < 0:
		return nil, errors.New("the secret does not fit this database; set KEYBRIDGE_SECRET, or restore the file secret in the data folder, to its own. " +
			"To change the secret, put that one in KEYBRIDGE_SECRET_PREVIOUS")
	case notes[leavingNote] != "" && place(notes[leavingNote]) < 0:
		return nil, errors.New("the last change of the secret is not finished; set KEYBRIDGE_SECRET and KEYBRIDGE_SECRET_PREVIOUS as they were for it, " +
			"and run keybridge serve until keybridge doctor says that it is")
	}
	v.sealing.Store(v.secrets[under])
	if v.lasting = v.secrets[under].signing; notes[firstNote] == "" {
		return v, nil
	}
	sealed, _ := hex.DecodeString(notes[firstNote]) // if it is damaged, it does not open
	lasting, err := v.Open(sealed)
	v.lasting = []byte(lasting)
	return v, err
}

func secretNotes(db *gorm.DB) (map[string]string, error) {
	var rows []models.Note
	err := db.Where("name IN ?", []string{proofNote, leavingNote, firstNote}).Find(&rows).Error
	notes := map[string]string{}
	for _, row := range rows {
		notes[row.Name] = row.Value
	}
	return notes, err
}

func openVault(ctx context.Context, db *models.DB, secrets Secrets) (vault *Vault, err error) {
	err = db.Write(ctx, func(tx *gorm.DB) error {
		notes, err := secretNotes(tx)
		if err != nil {
			return err
		}
		if vault, err = vaultFor(secrets, notes); err != nil || notes[proofNote] != "" {
			return err
		}
		return tx.Create(&models.Note{Name: proofNote, Value: vault.sealing.Load().proof()}).Error
	})
	return vault, err
}

// SecretIsChanged reports whether all of the database is under the present secret.
func (s *Service) SecretIsChanged(ctx context.Context) (bool, error) {
	notes, err := secretNotes(s.db.Read(ctx))
	return notes[proofNote] == s.vault.secrets[0].proof() && notes[leavingNote] == "", err
}

// ChangeSecret brings the database under the present secret. Only a server does so, because one that is still running with the
// old settings could no longer read keys. It can be cut off and run again, and each run catches what was written meanwhile.
func (s *Service) ChangeSecret(ctx context.Context) error {
	present := s.vault.secrets[0]
	err := s.db.Write(ctx, func(tx *gorm.DB) error {
		old, err := models.ReadNote(tx, proofNote)
		if err != nil || old == present.proof() {
			return err
		}
		return errors.Join(
			models.WriteNote(tx, leavingNote, old),
			models.WriteNote(tx, proofNote, present.proof()),
			models.WriteNote(tx, firstNote, hex.EncodeToString(present.seal(string(s.vault.lasting)))),
		)
	})
	if err != nil {
		return err
	}
	s.vault.sealing.Store(present)
	for _, column := range models.SealedColumns() {
		if err := s.db.Rewrite(ctx, column, s.sealAgain); err != nil {
			return err
		}
	}
	return s.db.Write(ctx, func(tx *gorm.DB) error { return models.DeleteNote(tx, leavingNote) })
}

// sealAgain gives nil for a value that needs no change, and for one that no secret opens, which must not hold up the rest.
func (s *Service) sealAgain(sealed []byte) []byte {
	if _, isDone := s.vault.secrets[0].open(sealed); isDone || len(sealed) == 0 {
		return nil
	}
	value, err := s.vault.Open(sealed)
	if err != nil {
		slog.Error("a value is left as it is in the change of the secret", "error", err)
		return nil
	}
	return s.vault.Seal(value)
}
