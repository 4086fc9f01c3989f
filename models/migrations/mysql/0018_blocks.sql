-- +goose NO TRANSACTION
-- +goose Up
SET @kb_statement = IF(
  EXISTS (SELECT 1 FROM information_schema.columns WHERE table_schema = DATABASE() AND table_name = 'kb_licenses' AND column_name = 'blocked'),
  'DO 0', 'ALTER TABLE kb_licenses ADD COLUMN blocked MEDIUMTEXT');
PREPARE kb_statement FROM @kb_statement;
EXECUTE kb_statement;
DEALLOCATE PREPARE kb_statement;

CREATE TABLE IF NOT EXISTS kb_refused_sites (
  license_id BIGINT NOT NULL,
  site VARCHAR(260) NOT NULL,
  attempts BIGINT NOT NULL,
  last_at DATETIME NOT NULL,
  PRIMARY KEY (license_id, site),
  KEY kb_refused_sites_age (last_at)
) ENGINE=InnoDB DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_bin;

CREATE TABLE IF NOT EXISTS kb_suspects (
  id BIGINT NOT NULL PRIMARY KEY,
  reasons VARCHAR(100) NOT NULL DEFAULT '',
  active_sites INT NOT NULL DEFAULT 0,
  active_networks INT NOT NULL DEFAULT 0,
  new_sites INT NOT NULL DEFAULT 0,
  new_networks INT NOT NULL DEFAULT 0,
  refused_sites INT NOT NULL DEFAULT 0,
  refusals BIGINT NOT NULL DEFAULT 0,
  review_at DATETIME NOT NULL,
  KEY kb_suspects_review (review_at)
) ENGINE=InnoDB DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_bin;

INSERT IGNORE INTO kb_suspects (id, review_at)
SELECT l.id, l.issued_at FROM (SELECT license_id FROM kb_activations GROUP BY license_id HAVING COUNT(*) >= 10) busy
JOIN kb_licenses l ON l.id = busy.license_id;
