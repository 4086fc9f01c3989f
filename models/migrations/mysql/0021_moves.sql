-- +goose NO TRANSACTION
-- +goose Up
CREATE TABLE IF NOT EXISTS kb_moves (
  license_id BIGINT NOT NULL PRIMARY KEY,
  plugin VARCHAR(16) NOT NULL,
  place VARCHAR(120) NOT NULL,
  row_id BIGINT NOT NULL,
  item_id BIGINT NOT NULL,
  order_id BIGINT NOT NULL,
  subscription_id BIGINT NOT NULL,
  user_id BIGINT NOT NULL,
  unnamed_sites INT NOT NULL,
  plan_id BIGINT NOT NULL,
  expires_at DATETIME,
  seats INT,
  suspended BOOLEAN NOT NULL,
  owner_id BIGINT NOT NULL,
  owner_mark BIGINT NOT NULL
) ENGINE=InnoDB DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_bin;

CREATE TABLE IF NOT EXISTS kb_tokens (
  id BIGINT NOT NULL AUTO_INCREMENT PRIMARY KEY,
  license_id BIGINT NOT NULL,
  product_id BIGINT NOT NULL,
  kind VARCHAR(16) NOT NULL,
  hash BINARY(32) NOT NULL,
  sealed BLOB NOT NULL,
  site VARCHAR(260) NOT NULL,
  folder VARCHAR(255) NOT NULL,
  made_at DATETIME NOT NULL,
  ended_at DATETIME,
  retired BOOLEAN NOT NULL,
  plugin VARCHAR(16) NOT NULL,
  live_in_plugin BOOLEAN NOT NULL,
  UNIQUE KEY kb_tokens_hash (hash, license_id, product_id),
  KEY kb_tokens_license (license_id)
) ENGINE=InnoDB DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_bin;

CREATE TABLE IF NOT EXISTS kb_other_keys (
  license_id BIGINT NOT NULL,
  key_hash BINARY(32) NOT NULL,
  customer_id BIGINT NOT NULL,
  account VARCHAR(255) NOT NULL,
  PRIMARY KEY (license_id, key_hash),
  KEY kb_other_keys_hash (key_hash)
) ENGINE=InnoDB DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_bin;

CREATE TABLE IF NOT EXISTS kb_item_names (
  name VARCHAR(190) NOT NULL,
  item_id BIGINT NOT NULL,
  PRIMARY KEY (name, item_id)
) ENGINE=InnoDB DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_bin;

CREATE TABLE IF NOT EXISTS kb_credentials (
  id BIGINT NOT NULL AUTO_INCREMENT PRIMARY KEY,
  plugin VARCHAR(16) NOT NULL,
  place VARCHAR(120) NOT NULL,
  key_hash VARCHAR(64) NOT NULL,
  secret_hash BINARY(32) NOT NULL,
  routes VARCHAR(100) NOT NULL
) ENGINE=InnoDB DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_bin;
