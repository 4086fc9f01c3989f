-- +goose NO TRANSACTION
-- +goose Up
CREATE TABLE IF NOT EXISTS kb_mails (
  id BIGINT NOT NULL AUTO_INCREMENT PRIMARY KEY,
  token VARCHAR(32) NOT NULL,
  kind VARCHAR(32) NOT NULL,
  license_id BIGINT NOT NULL,
  event_id BIGINT NOT NULL,
  term_end DATETIME,
  recipient VARCHAR(255) NOT NULL,
  sealed BLOB,
  batch BIGINT NOT NULL,
  priority INT NOT NULL,
  not_before DATETIME NOT NULL,
  drop_at DATETIME NOT NULL,
  due_ms BIGINT NOT NULL,
  attempts INT NOT NULL,
  last_error VARCHAR(500) NOT NULL,
  KEY kb_mails_turn (priority, due_ms),
  KEY kb_mails_license (license_id),
  KEY kb_mails_drop (drop_at)
) ENGINE=InnoDB DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_bin;

CREATE TABLE IF NOT EXISTS kb_mail_states (
  license_id BIGINT NOT NULL PRIMARY KEY,
  news_through BIGINT NOT NULL,
  key_through BIGINT NOT NULL,
  key_owed BIGINT NOT NULL,
  KEY kb_mail_states_owed (key_owed)
) ENGINE=InnoDB DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_bin;

CREATE TABLE IF NOT EXISTS kb_mail_terms (
  license_id BIGINT NOT NULL PRIMARY KEY,
  began_at DATETIME NOT NULL,
  ends_at DATETIME,
  first_end DATETIME,
  trial BOOLEAN NOT NULL
) ENGINE=InnoDB DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_bin;

CREATE TABLE IF NOT EXISTS kb_reminders (
  license_id BIGINT NOT NULL,
  term_end DATETIME NOT NULL,
  days INT NOT NULL,
  PRIMARY KEY (license_id, term_end, days)
) ENGINE=InnoDB DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_bin;

CREATE TABLE IF NOT EXISTS kb_mailed_alerts (
  alert_id BIGINT NOT NULL PRIMARY KEY,
  batch BIGINT NOT NULL,
  KEY kb_mailed_alerts_batch (batch)
) ENGINE=InnoDB DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_bin;
