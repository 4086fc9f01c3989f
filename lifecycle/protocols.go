package lifecycle

import (
	"context"
	"errors"
	"slices"
	"strings"

	"gorm.io/gorm"
	"gorm.io/gorm/clause"

	"keybridge/config"
	"keybridge/internal/text"
	"keybridge/models"
)

// Clients is what a license plugin's tables hold for all its clients.
type Clients struct {
	Protocol    config.Protocol
	Place       string // the database and table prefix
	Credentials []models.Credential
	ItemNames   []models.ItemName
	MasterKeys  []models.OtherKey // of accounts that have no key in the tables
}

func protocolNote(protocol config.Protocol) string {
	return "protocol_" + string(protocol.Plugin())
}

// AdmitClients turns a protocol on. Its credentials replace those that were last read from the same tables,
// and its master keys the earlier ones, unless there are none: emptied tables must lock nobody out.
func (s *Service) AdmitClients(ctx context.Context, clients Clients) error {
	plugin := clients.Protocol.Plugin()
	return s.db.Write(ctx, func(db *gorm.DB) error {
		credentials, names := slices.Clone(clients.Credentials), slices.Clone(clients.ItemNames)
		for i := range credentials {
			credentials[i].Plugin, credentials[i].Place = plugin, clients.Place
		}
		for i := range names {
			names[i].Name = FoldItemName(names[i].Name)
		}
		if err := replaceRows(db, credentials, "plugin = ? AND place = ?", plugin, clients.Place); err != nil {
			return err
		}
		if err := replaceRows(db, clients.MasterKeys, "license_id = 0"); err != nil {
			return err
		}
		if err := models.Insert(db, names, clause.OnConflict{DoNothing: true}); err != nil {
			return err
		}
		return models.WriteNote(db, protocolNote(plugin), string(clients.Protocol))
	})
}

func replaceRows[Row any](db *gorm.DB, rows []Row, where string, args ...any) error {
	if len(rows) == 0 {
		return nil
	}
	if err := db.Where(where, args...).Delete(new(Row)).Error; err != nil {
		return err
	}
	return models.Insert(db, rows, clause.OnConflict{DoNothing: true})
}

// Earlier is what the last import from a plugin's tables left for its clients.
type Earlier struct {
	Protocol     config.Protocol // empty if there was none
	ConsumerKeys []string        // as the plugin stores them
	LiveTokens   int64
}

// EarlierImport lets the next one tell tables that have been emptied from those that have changed.
func (s *Service) EarlierImport(ctx context.Context, plugin config.Protocol, place string) (e Earlier, err error) {
	db := s.db.Read(ctx)
	e.Protocol, err = s.ImportedProtocol(ctx, plugin)
	return e, errors.Join(err,
		db.Model(&models.Credential{}).Where("plugin = ? AND place = ?", plugin, place).Pluck("key_hash", &e.ConsumerKeys).Error,
		db.Table("kb_tokens t").Joins("JOIN kb_moves m ON m.license_id = t.license_id").
			Where("t.plugin = ? AND t.live_in_plugin AND m.place = ?", plugin, place).Count(&e.LiveTokens).Error)
}

// ImportedProtocol gives the form in which an import has turned a plugin's protocol on, or "".
func (s *Service) ImportedProtocol(ctx context.Context, plugin config.Protocol) (config.Protocol, error) {
	form, err := models.ReadNote(s.db.Read(ctx), protocolNote(plugin))
	return config.Protocol(form), err
}

// FoldItemName gives a models.ItemName's Name as it is stored.
func FoldItemName(name string) string {
	return text.Line(strings.ToLower(name), 190)
}
