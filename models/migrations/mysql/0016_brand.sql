-- +goose NO TRANSACTION
-- +goose Up
SET @kb_statement = IF(
  EXISTS (SELECT 1 FROM information_schema.columns WHERE table_schema = DATABASE() AND table_name = 'kb_mails' AND column_name = 'language'),
  'DO 0', 'ALTER TABLE kb_mails ADD COLUMN language VARCHAR(16) NOT NULL DEFAULT ''''');
PREPARE kb_statement FROM @kb_statement;
EXECUTE kb_statement;
DEALLOCATE PREPARE kb_statement;

CREATE TABLE IF NOT EXISTS kb_brands (
  id BIGINT NOT NULL PRIMARY KEY,
  name VARCHAR(255) NOT NULL,
  color VARCHAR(7) NOT NULL,
  support_email VARCHAR(255) NOT NULL,
  language VARCHAR(16) NOT NULL,
  logo MEDIUMBLOB
) ENGINE=InnoDB DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_bin;

CREATE TABLE IF NOT EXISTS kb_translations (
  language VARCHAR(16) NOT NULL PRIMARY KEY,
  content MEDIUMTEXT NOT NULL
) ENGINE=InnoDB DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_bin;

CREATE TABLE IF NOT EXISTS kb_mail_templates (
  mail VARCHAR(32) NOT NULL,
  language VARCHAR(16) NOT NULL,
  subject VARCHAR(255) NOT NULL,
  opening TEXT NOT NULL,
  PRIMARY KEY (mail, language)
) ENGINE=InnoDB DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_bin;

CREATE TABLE IF NOT EXISTS kb_customer_languages (
  address VARCHAR(255) NOT NULL PRIMARY KEY,
  language VARCHAR(16) NOT NULL
) ENGINE=InnoDB DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_bin;
