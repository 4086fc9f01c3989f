-- +goose Up
SET @kb_statement = IF(
  EXISTS (SELECT 1 FROM information_schema.columns WHERE table_schema = DATABASE() AND table_name = 'kb_licenses' AND column_name = 'bought_until'),
  'DO 0', 'ALTER TABLE kb_licenses ADD COLUMN bought_until DATETIME');
PREPARE kb_statement FROM @kb_statement;
EXECUTE kb_statement;
DEALLOCATE PREPARE kb_statement;
