-- +goose Up
ALTER TABLE kb_licenses ADD COLUMN blocked TEXT;

CREATE TABLE kb_refused_sites (
  license_id INTEGER NOT NULL,
  site TEXT NOT NULL,
  attempts INTEGER NOT NULL,
  last_at DATETIME NOT NULL,
  PRIMARY KEY (license_id, site)
);
CREATE INDEX kb_refused_sites_age ON kb_refused_sites (last_at);

CREATE TABLE kb_suspects (
  id INTEGER PRIMARY KEY,
  reasons TEXT NOT NULL DEFAULT '',
  active_sites INTEGER NOT NULL DEFAULT 0,
  active_networks INTEGER NOT NULL DEFAULT 0,
  new_sites INTEGER NOT NULL DEFAULT 0,
  new_networks INTEGER NOT NULL DEFAULT 0,
  refused_sites INTEGER NOT NULL DEFAULT 0,
  refusals INTEGER NOT NULL DEFAULT 0,
  review_at DATETIME NOT NULL
);
CREATE INDEX kb_suspects_review ON kb_suspects (review_at);

INSERT INTO kb_suspects (id, review_at)
SELECT id, issued_at FROM kb_licenses WHERE id IN (SELECT license_id FROM kb_activations GROUP BY license_id HAVING COUNT(*) >= 10);
