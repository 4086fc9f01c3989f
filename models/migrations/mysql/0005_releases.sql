-- +goose NO TRANSACTION
-- +goose Up
CREATE TABLE IF NOT EXISTS kb_releases (
  id BIGINT NOT NULL AUTO_INCREMENT PRIMARY KEY,
  product_id BIGINT NOT NULL,
  version VARCHAR(64) NOT NULL,
  version_key VARCHAR(255) NOT NULL,
  beta BOOLEAN NOT NULL,
  sha256 VARCHAR(64) NOT NULL,
  size BIGINT NOT NULL,
  file VARCHAR(500) NOT NULL,
  author VARCHAR(255) NOT NULL,
  homepage VARCHAR(2000) NOT NULL,
  requires VARCHAR(32) NOT NULL,
  requires_php VARCHAR(32) NOT NULL,
  tested VARCHAR(32) NOT NULL,
  description MEDIUMTEXT NOT NULL,
  changelog MEDIUMTEXT NOT NULL,
  notes MEDIUMTEXT NOT NULL,
  published_at DATETIME NOT NULL,
  withdrawn_at DATETIME,
  UNIQUE KEY kb_releases_version (product_id, version_key)
) ENGINE=InnoDB DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_bin;

CREATE TABLE IF NOT EXISTS kb_downloads (
  id BIGINT NOT NULL AUTO_INCREMENT PRIMARY KEY,
  license_id BIGINT NOT NULL,
  product_id BIGINT NOT NULL,
  version VARCHAR(64) NOT NULL,
  site VARCHAR(260) NOT NULL,
  ip VARCHAR(64) NOT NULL,
  at DATETIME NOT NULL,
  KEY kb_downloads_license (license_id)
) ENGINE=InnoDB DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_bin;
