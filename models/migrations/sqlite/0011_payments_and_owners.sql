-- +goose Up
ALTER TABLE kb_purchases ADD COLUMN unit INTEGER NOT NULL DEFAULT 0;
ALTER TABLE kb_purchases ADD COLUMN series TEXT NOT NULL DEFAULT '';
ALTER TABLE kb_purchases ADD COLUMN gift BOOLEAN NOT NULL DEFAULT FALSE;
ALTER TABLE kb_purchases ADD COLUMN grace_until DATETIME;
ALTER TABLE kb_licenses ADD COLUMN grace_until DATETIME;
ALTER TABLE kb_licenses ADD COLUMN review_at DATETIME;
ALTER TABLE kb_customers ADD COLUMN email_at DATETIME;
ALTER TABLE kb_customers ADD COLUMN corrected_from TEXT NOT NULL DEFAULT '';
CREATE INDEX kb_licenses_review ON kb_licenses (review_at);
