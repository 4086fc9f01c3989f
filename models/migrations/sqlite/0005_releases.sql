-- +goose Up
CREATE TABLE kb_releases (
  id INTEGER PRIMARY KEY AUTOINCREMENT,
  product_id INTEGER NOT NULL,
  version TEXT NOT NULL,
  version_key TEXT NOT NULL,
  beta BOOLEAN NOT NULL,
  sha256 TEXT NOT NULL,
  size INTEGER NOT NULL,
  file TEXT NOT NULL,
  author TEXT NOT NULL,
  homepage TEXT NOT NULL,
  requires TEXT NOT NULL,
  requires_php TEXT NOT NULL,
  tested TEXT NOT NULL,
  description TEXT NOT NULL,
  changelog TEXT NOT NULL,
  notes TEXT NOT NULL,
  published_at DATETIME NOT NULL,
  withdrawn_at DATETIME
);
CREATE UNIQUE INDEX kb_releases_version ON kb_releases (product_id, version_key);

CREATE TABLE kb_downloads (
  id INTEGER PRIMARY KEY AUTOINCREMENT,
  license_id INTEGER NOT NULL,
  product_id INTEGER NOT NULL,
  version TEXT NOT NULL,
  site TEXT NOT NULL,
  ip TEXT NOT NULL,
  at DATETIME NOT NULL
);
CREATE INDEX kb_downloads_license ON kb_downloads (license_id);
