-- +goose NO TRANSACTION
-- +goose Up
CREATE TABLE IF NOT EXISTS kb_ties (
  ref VARCHAR(255) NOT NULL,
  license_id BIGINT NOT NULL,
  PRIMARY KEY (ref, license_id),
  KEY kb_ties_license (license_id)
) ENGINE=InnoDB DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_bin;

CREATE TABLE IF NOT EXISTS kb_retired_keys (
  key_hash BINARY(32) NOT NULL PRIMARY KEY
) ENGINE=InnoDB DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_bin;
