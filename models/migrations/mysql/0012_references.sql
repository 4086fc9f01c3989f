-- +goose NO TRANSACTION
-- +goose Up
SET @kb_statement = IF(
  EXISTS (SELECT 1 FROM information_schema.columns WHERE table_schema = DATABASE() AND table_name = 'kb_licenses' AND column_name = 'reference'),
  'DO 0', 'ALTER TABLE kb_licenses ADD COLUMN reference VARCHAR(200) NOT NULL DEFAULT '''', ADD INDEX kb_licenses_reference (reference)');
PREPARE kb_statement FROM @kb_statement;
EXECUTE kb_statement;
DEALLOCATE PREPARE kb_statement;

SET @kb_statement = IF(
  EXISTS (SELECT 1 FROM information_schema.columns WHERE table_schema = DATABASE() AND table_name = 'kb_purchases' AND column_name = 'reference'),
  'DO 0', 'ALTER TABLE kb_purchases ADD COLUMN reference VARCHAR(200) NOT NULL DEFAULT '''', ADD COLUMN prorated BOOLEAN NOT NULL DEFAULT FALSE');
PREPARE kb_statement FROM @kb_statement;
EXECUTE kb_statement;
DEALLOCATE PREPARE kb_statement;
