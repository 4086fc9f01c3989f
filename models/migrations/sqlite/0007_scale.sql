-- +goose Up
CREATE TABLE kb_tallies (
  status TEXT NOT NULL PRIMARY KEY,
  licenses INTEGER NOT NULL
);

REPLACE INTO kb_tallies (status, licenses)
SELECT s.status, (SELECT COUNT(*) FROM kb_licenses l WHERE l.status = s.status)
FROM (SELECT 'trial' AS status UNION SELECT 'active' UNION SELECT 'expired' UNION SELECT 'suspended' UNION SELECT 'cancelled') s;
