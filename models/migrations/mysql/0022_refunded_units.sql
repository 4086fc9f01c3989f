-- +goose Up
SET @kb_statement = IF(
  EXISTS (SELECT 1 FROM information_schema.columns WHERE table_schema = DATABASE() AND table_name = 'kb_purchases' AND column_name = 'refunded_units'),
  'DO 0', 'ALTER TABLE kb_purchases ADD COLUMN refunded_units INT NOT NULL DEFAULT 0, ADD COLUMN refunded_before_import INT NOT NULL DEFAULT 0');
PREPARE kb_statement FROM @kb_statement;
EXECUTE kb_statement;
DEALLOCATE PREPARE kb_statement;
