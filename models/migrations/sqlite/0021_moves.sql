-- +goose Up
CREATE TABLE kb_moves (
  license_id INTEGER NOT NULL PRIMARY KEY,
  plugin TEXT NOT NULL,
  place TEXT NOT NULL,
  row_id INTEGER NOT NULL,
  item_id INTEGER NOT NULL,
  order_id INTEGER NOT NULL,
  subscription_id INTEGER NOT NULL,
  user_id INTEGER NOT NULL,
  unnamed_sites INTEGER NOT NULL,
  plan_id INTEGER NOT NULL,
  expires_at DATETIME,
  seats INTEGER,
  suspended BOOLEAN NOT NULL,
  owner_id INTEGER NOT NULL,
  owner_mark INTEGER NOT NULL
);

CREATE TABLE kb_tokens (
  id INTEGER PRIMARY KEY AUTOINCREMENT,
  license_id INTEGER NOT NULL,
  product_id INTEGER NOT NULL,
  kind TEXT NOT NULL,
  hash BLOB NOT NULL,
  sealed BLOB NOT NULL,
  site TEXT NOT NULL,
  folder TEXT NOT NULL,
  made_at DATETIME NOT NULL,
  ended_at DATETIME,
  retired BOOLEAN NOT NULL,
  plugin TEXT NOT NULL,
  live_in_plugin BOOLEAN NOT NULL
);
CREATE UNIQUE INDEX kb_tokens_hash ON kb_tokens (hash, license_id, product_id);
CREATE INDEX kb_tokens_license ON kb_tokens (license_id);

CREATE TABLE kb_other_keys (
  license_id INTEGER NOT NULL,
  key_hash BLOB NOT NULL,
  customer_id INTEGER NOT NULL,
  account TEXT NOT NULL,
  PRIMARY KEY (license_id, key_hash)
);
CREATE INDEX kb_other_keys_hash ON kb_other_keys (key_hash);

CREATE TABLE kb_item_names (
  name TEXT NOT NULL,
  item_id INTEGER NOT NULL,
  PRIMARY KEY (name, item_id)
);

CREATE TABLE kb_credentials (
  id INTEGER PRIMARY KEY AUTOINCREMENT,
  plugin TEXT NOT NULL,
  place TEXT NOT NULL,
  key_hash TEXT NOT NULL,
  secret_hash BLOB NOT NULL,
  routes TEXT NOT NULL
);
