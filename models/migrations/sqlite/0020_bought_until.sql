-- +goose Up
ALTER TABLE kb_licenses ADD COLUMN bought_until DATETIME;
