-- +goose Up
ALTER TABLE kb_licenses ADD COLUMN renews_at DATETIME;
CREATE INDEX kb_licenses_renewal ON kb_licenses (renews_at) WHERE renews_at IS NOT NULL;

CREATE TABLE kb_gifts (
  id INTEGER PRIMARY KEY AUTOINCREMENT,
  license_id INTEGER NOT NULL,
  days INTEGER NOT NULL,
  given_at DATETIME NOT NULL
);
CREATE INDEX kb_gifts_license ON kb_gifts (license_id);

CREATE TABLE kb_deal_keys (
  license_id INTEGER NOT NULL PRIMARY KEY,
  deal TEXT NOT NULL,
  claimed BOOLEAN NOT NULL,
  waiting_term TEXT NOT NULL
);
CREATE INDEX kb_deal_keys_deal ON kb_deal_keys (deal, claimed);

CREATE TABLE kb_batches (
  id INTEGER PRIMARY KEY AUTOINCREMENT,
  action TEXT NOT NULL,
  state TEXT NOT NULL,
  scope TEXT NOT NULL,
  days INTEGER NOT NULL,
  include_expired BOOLEAN NOT NULL,
  deal TEXT NOT NULL,
  product TEXT NOT NULL,
  plan TEXT NOT NULL,
  term TEXT NOT NULL,
  reach INTEGER NOT NULL,
  sites INTEGER NOT NULL,
  held_by_others INTEGER NOT NULL,
  worked INTEGER NOT NULL,
  started_by TEXT NOT NULL,
  drafted_at DATETIME NOT NULL,
  started_at DATETIME,
  ended_at DATETIME
);
CREATE INDEX kb_batches_state ON kb_batches (state);

CREATE TABLE kb_batch_items (
  batch_id INTEGER NOT NULL,
  license_id INTEGER NOT NULL,
  outcome TEXT NOT NULL,
  PRIMARY KEY (batch_id, license_id)
);
CREATE INDEX kb_batch_items_outcome ON kb_batch_items (batch_id, outcome, license_id);
