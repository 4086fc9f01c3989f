-- +goose Up
ALTER TABLE kb_purchases ADD COLUMN reason TEXT NOT NULL DEFAULT '';
