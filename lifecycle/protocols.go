package lifecycle

import (
	"context"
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
}

func protocolNote(protocol config.Protocol) string {
	return "protocol_" + string(protocol.Plugin())
}

// AdmitClients turns a protocol on. Its credentials replace those that were last read from the same tables.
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
		if err := db.Where("plugin = ? AND place = ?", plugin, clients.Place).Delete(&models.Credential{}).Error; err != nil {
			return err
		}
		if err := models.Insert(db, credentials); err != nil {
			return err
		}
		if err := models.Insert(db, names, clause.OnConflict{DoNothing: true}); err != nil {
			return err
		}
		return models.WriteNote(db, protocolNote(plugin), string(clients.Protocol))
	})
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
