-- +goose NO TRANSACTION
-- +goose Up
SET @kb_statement = IF(
  EXISTS (SELECT 1 FROM information_schema.columns WHERE table_schema = DATABASE() AND table_name = 'kb_licenses' AND column_name = 'renews_at'),
  'DO 0', 'ALTER TABLE kb_licenses ADD COLUMN renews_at DATETIME, ADD KEY kb_licenses_renewal (renews_at)');
PREPARE kb_statement FROM @kb_statement;
EXECUTE kb_statement;
DEALLOCATE PREPARE kb_statement;

CREATE TABLE IF NOT EXISTS kb_gifts (
  id BIGINT NOT NULL AUTO_INCREMENT PRIMARY KEY,
  license_id BIGINT NOT NULL,
  days INT NOT NULL,
  given_at DATETIME NOT NULL,
  KEY kb_gifts_license (license_id)
) ENGINE=InnoDB DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_bin;

CREATE TABLE IF NOT EXISTS kb_deal_keys (
  license_id BIGINT NOT NULL PRIMARY KEY,
  deal VARCHAR(100) NOT NULL,
  claimed BOOLEAN NOT NULL,
  waiting_term VARCHAR(16) NOT NULL,
  KEY kb_deal_keys_deal (deal, claimed)
) ENGINE=InnoDB DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_bin;

CREATE TABLE IF NOT EXISTS kb_batches (
  id BIGINT NOT NULL AUTO_INCREMENT PRIMARY KEY,
  action VARCHAR(16) NOT NULL,
  state VARCHAR(16) NOT NULL,
  scope VARCHAR(500) NOT NULL,
  days INT NOT NULL,
  include_expired BOOLEAN NOT NULL,
  deal VARCHAR(100) NOT NULL,
  product VARCHAR(100) NOT NULL,
  plan VARCHAR(100) NOT NULL,
  term VARCHAR(16) NOT NULL,
  reach INT NOT NULL,
  sites INT NOT NULL,
  held_by_others INT NOT NULL,
  worked INT NOT NULL,
  started_by VARCHAR(500) NOT NULL,
  drafted_at DATETIME NOT NULL,
  started_at DATETIME,
  ended_at DATETIME,
  KEY kb_batches_state (state)
) ENGINE=InnoDB DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_bin;

CREATE TABLE IF NOT EXISTS kb_batch_items (
  batch_id BIGINT NOT NULL,
  license_id BIGINT NOT NULL,
  outcome VARCHAR(24) NOT NULL,
  PRIMARY KEY (batch_id, license_id),
  KEY kb_batch_items_outcome (batch_id, outcome, license_id)
) ENGINE=InnoDB DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_bin;
