-- +goose NO TRANSACTION
-- +goose Up
CREATE TABLE IF NOT EXISTS kb_customer_notes (
  id BIGINT NOT NULL AUTO_INCREMENT PRIMARY KEY,
  customer_id BIGINT NOT NULL,
  author VARCHAR(300) NOT NULL,
  text TEXT NOT NULL,
  written_at DATETIME NOT NULL,
  KEY kb_customer_notes_customer (customer_id)
) ENGINE=InnoDB DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_bin;

CREATE TABLE IF NOT EXISTS kb_sent_mails (
  id BIGINT NOT NULL AUTO_INCREMENT PRIMARY KEY,
  customer_id BIGINT NOT NULL,
  license_id BIGINT NOT NULL,
  kind VARCHAR(64) NOT NULL,
  recipient VARCHAR(320) NOT NULL,
  subject VARCHAR(300) NOT NULL,
  sent_at DATETIME NOT NULL,
  KEY kb_sent_mails_customer (customer_id)
) ENGINE=InnoDB DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_bin;
