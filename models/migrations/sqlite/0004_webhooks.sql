-- +goose Up
CREATE TABLE kb_webhook_endpoints (
  id INTEGER PRIMARY KEY AUTOINCREMENT,
  url TEXT NOT NULL,
  types TEXT NOT NULL,
  secret_sealed BLOB NOT NULL,
  enabled BOOLEAN NOT NULL,
  added_at DATETIME NOT NULL,
  failures INTEGER NOT NULL,
  due_ms INTEGER NOT NULL,
  last_outcome TEXT NOT NULL,
  last_tried_at DATETIME
);

CREATE TABLE kb_webhook_messages (
  id INTEGER PRIMARY KEY AUTOINCREMENT,
  code TEXT NOT NULL,
  endpoint_id INTEGER NOT NULL,
  license_id INTEGER NOT NULL,
  type TEXT NOT NULL,
  body BLOB,
  status TEXT NOT NULL,
  outcome TEXT NOT NULL,
  attempts INTEGER NOT NULL,
  due_ms INTEGER NOT NULL,
  queued_at DATETIME NOT NULL,
  last_tried_at DATETIME
);
CREATE INDEX kb_webhook_messages_endpoint ON kb_webhook_messages (endpoint_id);
CREATE INDEX kb_webhook_messages_next ON kb_webhook_messages (status, endpoint_id, attempts);
CREATE INDEX kb_webhook_messages_age ON kb_webhook_messages (status, queued_at);
