-- +goose NO TRANSACTION
-- +goose Up
CREATE TABLE IF NOT EXISTS kb_tallies (
  status VARCHAR(16) NOT NULL PRIMARY KEY,
  licenses BIGINT NOT NULL
) ENGINE=InnoDB DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_bin;

REPLACE INTO kb_tallies (status, licenses)
SELECT s.status, (SELECT COUNT(*) FROM kb_licenses l WHERE l.status = s.status)
FROM (SELECT 'trial' AS status UNION SELECT 'active' UNION SELECT 'expired' UNION SELECT 'suspended' UNION SELECT 'cancelled') s;
