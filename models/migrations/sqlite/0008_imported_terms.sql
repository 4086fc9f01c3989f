-- +goose Up
CREATE TABLE kb_imports (
  license_id INTEGER NOT NULL PRIMARY KEY,
  imported_at DATETIME NOT NULL,
  plan_id INTEGER NOT NULL,
  expires_at DATETIME,
  seats INTEGER,
  ownerless BOOLEAN NOT NULL
);

INSERT INTO kb_imports (license_id, imported_at, plan_id, expires_at, ownerless)
SELECT e.id, (SELECT MIN(v.at) FROM kb_events v WHERE v.license_id = e.id), e.pinned_plan_id, e.pinned_expiry, c.email = ''
FROM kb_entitlements e JOIN kb_customers c ON c.id = e.customer_id WHERE e.id IN (SELECT license_id FROM kb_ties);
