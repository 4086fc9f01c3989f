-- +goose Up
ALTER TABLE kb_purchases ADD COLUMN refunded_units INTEGER NOT NULL DEFAULT 0;
ALTER TABLE kb_purchases ADD COLUMN refunded_before_import INTEGER NOT NULL DEFAULT 0;
