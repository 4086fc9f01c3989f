-- +goose NO TRANSACTION
-- +goose Up
CREATE TABLE IF NOT EXISTS kb_imports (
  license_id BIGINT NOT NULL PRIMARY KEY,
  imported_at DATETIME NOT NULL,
  plan_id BIGINT NOT NULL,
  expires_at DATETIME,
  seats INT,
  ownerless BOOLEAN NOT NULL
) ENGINE=InnoDB DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_bin;

INSERT IGNORE INTO kb_imports (license_id, imported_at, plan_id, expires_at, ownerless)
SELECT e.id, (SELECT MIN(v.at) FROM kb_events v WHERE v.license_id = e.id), e.pinned_plan_id, e.pinned_expiry, c.email = ''
FROM kb_entitlements e JOIN kb_customers c ON c.id = e.customer_id WHERE e.id IN (SELECT license_id FROM kb_ties);
