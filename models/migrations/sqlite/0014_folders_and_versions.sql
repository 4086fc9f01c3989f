-- +goose Up
ALTER TABLE kb_activations ADD COLUMN folder TEXT NOT NULL DEFAULT '';
ALTER TABLE kb_activations ADD COLUMN product_version TEXT NOT NULL DEFAULT '';
ALTER TABLE kb_activations ADD COLUMN client_version TEXT NOT NULL DEFAULT '';
ALTER TABLE kb_activations ADD COLUMN wp_version TEXT NOT NULL DEFAULT '';
ALTER TABLE kb_activations ADD COLUMN php_version TEXT NOT NULL DEFAULT '';
