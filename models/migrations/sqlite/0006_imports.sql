-- +goose Up
CREATE TABLE kb_ties (
  ref TEXT NOT NULL,
  license_id INTEGER NOT NULL,
  PRIMARY KEY (ref, license_id)
);
CREATE INDEX kb_ties_license ON kb_ties (license_id);

CREATE TABLE kb_retired_keys (
  key_hash BLOB NOT NULL PRIMARY KEY
);
