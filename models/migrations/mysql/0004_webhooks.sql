-- +goose NO TRANSACTION
-- +goose Up
CREATE TABLE IF NOT EXISTS kb_webhook_endpoints (
  id BIGINT NOT NULL AUTO_INCREMENT PRIMARY KEY,
  url VARCHAR(2000) NOT NULL,
  types VARCHAR(2000) NOT NULL,
  secret_sealed VARBINARY(255) NOT NULL,
  enabled BOOLEAN NOT NULL,
  added_at DATETIME NOT NULL,
  failures INT NOT NULL,
  due_ms BIGINT NOT NULL,
  last_outcome VARCHAR(500) NOT NULL,
  last_tried_at DATETIME
) ENGINE=InnoDB DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_bin;

CREATE TABLE IF NOT EXISTS kb_webhook_messages (
  id BIGINT NOT NULL AUTO_INCREMENT PRIMARY KEY,
  code VARCHAR(32) NOT NULL,
  endpoint_id BIGINT NOT NULL,
  license_id BIGINT NOT NULL,
  type VARCHAR(64) NOT NULL,
  body MEDIUMBLOB,
  status VARCHAR(16) NOT NULL,
  outcome VARCHAR(500) NOT NULL,
  attempts INT NOT NULL,
  due_ms BIGINT NOT NULL,
  queued_at DATETIME NOT NULL,
  last_tried_at DATETIME,
  KEY kb_webhook_messages_endpoint (endpoint_id),
  KEY kb_webhook_messages_next (status, endpoint_id, attempts),
  KEY kb_webhook_messages_age (status, queued_at)
) ENGINE=InnoDB DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_bin;
