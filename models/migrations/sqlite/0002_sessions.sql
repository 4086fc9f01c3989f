-- +goose Up
CREATE TABLE kb_passes (
  token_hash BLOB NOT NULL PRIMARY KEY,
  realm TEXT NOT NULL,
  is_link BOOLEAN NOT NULL,
  subject TEXT NOT NULL,
  proof TEXT NOT NULL,
  expires_at DATETIME NOT NULL
);
CREATE INDEX kb_passes_expiry ON kb_passes (is_link, expires_at);
CREATE INDEX kb_passes_subject ON kb_passes (subject);
