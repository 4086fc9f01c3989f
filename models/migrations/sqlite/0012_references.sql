-- +goose Up
ALTER TABLE kb_licenses ADD COLUMN reference TEXT NOT NULL DEFAULT '';
ALTER TABLE kb_purchases ADD COLUMN reference TEXT NOT NULL DEFAULT '';
ALTER TABLE kb_purchases ADD COLUMN prorated BOOLEAN NOT NULL DEFAULT FALSE;
CREATE INDEX kb_licenses_reference ON kb_licenses (reference);
