package signin

import (
	"context"
	"crypto/rand"
	"time"

	"gorm.io/gorm"

	"keybridge/models"
)

func (p *Passes) issue(ctx context.Context, pass models.Pass, life time.Duration) (string, error) {
	token := rand.Text()
	pass.TokenHash, pass.ExpiresAt = hash(token), p.now(pass.IsLink).Add(life)
	return token, p.db.Write(ctx, func(tx *gorm.DB) error { return tx.Create(&pass).Error })
}

func (p *Passes) find(ctx context.Context, realm Realm, isLink bool, token string) (*models.Pass, error) {
	return models.Find[models.Pass](p.db.Read(ctx).
		Where("token_hash = ? AND realm = ? AND is_link = ? AND expires_at > ?", hash(token), realm, isLink, p.now(isLink)))
}

// spend removes a pass, and reports whether this call was the one that did.
func (p *Passes) spend(ctx context.Context, token string) (spent bool, err error) {
	err = p.db.Write(ctx, func(tx *gorm.DB) error {
		deleted := tx.Where("token_hash = ?", hash(token)).Delete(&models.Pass{})
		spent = deleted.RowsAffected == 1
		return deleted.Error
	})
	return spent && err == nil, err
}

// Sweep deletes the passes that have run out.
func (p *Passes) Sweep(ctx context.Context) error {
	return p.db.Write(ctx, func(tx *gorm.DB) error {
		return tx.Where("is_link = ? AND expires_at <= ? OR is_link = ? AND expires_at <= ?", true, p.now(true), false, p.now(false)).
			Delete(&models.Pass{}).Error
	})
}

// Forget ends the portal sessions and links of erased customers.
func (p *Passes) Forget(tx *gorm.DB, addresses []string) error {
	return tx.Where("realm = ? AND subject IN ?", Portal, addresses).Delete(&models.Pass{}).Error
}
