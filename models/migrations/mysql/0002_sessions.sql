-- +goose NO TRANSACTION
-- +goose Up
CREATE TABLE IF NOT EXISTS kb_passes (
  token_hash BINARY(32) NOT NULL PRIMARY KEY,
  realm VARCHAR(16) NOT NULL,
  is_link BOOLEAN NOT NULL,
  subject VARCHAR(255) NOT NULL,
  proof VARCHAR(255) NOT NULL,
  expires_at DATETIME NOT NULL,
  KEY kb_passes_expiry (is_link, expires_at),
  KEY kb_passes_subject (subject)
) ENGINE=InnoDB DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_bin;
