-- +goose NO TRANSACTION
-- +goose Up
-- MySQL has no ADD COLUMN IF NOT EXISTS.
SET @kb_statement = IF(
  EXISTS (SELECT 1 FROM information_schema.columns WHERE table_schema = DATABASE() AND table_name = 'kb_purchases' AND column_name = 'reason'),
  'DO 0', 'ALTER TABLE kb_purchases ADD COLUMN reason VARCHAR(32) NOT NULL DEFAULT ''''');
PREPARE kb_statement FROM @kb_statement;
EXECUTE kb_statement;
DEALLOCATE PREPARE kb_statement;
