-- +goose NO TRANSACTION
-- +goose Up
-- MySQL has no ADD COLUMN IF NOT EXISTS. Each table gets its columns in one statement, so the first stands for all.
SET @kb_statement = IF(
  EXISTS (SELECT 1 FROM information_schema.columns WHERE table_schema = DATABASE() AND table_name = 'kb_purchases' AND column_name = 'unit'),
  'DO 0', 'ALTER TABLE kb_purchases ADD COLUMN unit INT NOT NULL DEFAULT 0, ADD COLUMN series VARCHAR(255) NOT NULL DEFAULT '''', ADD COLUMN gift BOOLEAN NOT NULL DEFAULT FALSE, ADD COLUMN grace_until DATETIME');
PREPARE kb_statement FROM @kb_statement;
EXECUTE kb_statement;
DEALLOCATE PREPARE kb_statement;

SET @kb_statement = IF(
  EXISTS (SELECT 1 FROM information_schema.columns WHERE table_schema = DATABASE() AND table_name = 'kb_licenses' AND column_name = 'grace_until'),
  'DO 0', 'ALTER TABLE kb_licenses ADD COLUMN grace_until DATETIME, ADD COLUMN review_at DATETIME');
PREPARE kb_statement FROM @kb_statement;
EXECUTE kb_statement;
DEALLOCATE PREPARE kb_statement;

SET @kb_statement = IF(
  EXISTS (SELECT 1 FROM information_schema.columns WHERE table_schema = DATABASE() AND table_name = 'kb_customers' AND column_name = 'email_at'),
  'DO 0', 'ALTER TABLE kb_customers ADD COLUMN email_at DATETIME, ADD COLUMN corrected_from VARCHAR(255) NOT NULL DEFAULT ''''');
PREPARE kb_statement FROM @kb_statement;
EXECUTE kb_statement;
DEALLOCATE PREPARE kb_statement;

SET @kb_statement = IF(
  EXISTS (SELECT 1 FROM information_schema.statistics WHERE table_schema = DATABASE() AND index_name = 'kb_licenses_review'),
  'DO 0', 'CREATE INDEX kb_licenses_review ON kb_licenses (review_at)');
PREPARE kb_statement FROM @kb_statement;
EXECUTE kb_statement;
DEALLOCATE PREPARE kb_statement;
