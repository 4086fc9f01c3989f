-- +goose NO TRANSACTION
-- +goose Up
-- MySQL has no CREATE INDEX IF NOT EXISTS.
SET @kb_statement = IF(
  EXISTS (SELECT 1 FROM information_schema.statistics WHERE table_schema = DATABASE() AND index_name = 'kb_licenses_product_status'),
  'DO 0', 'CREATE INDEX kb_licenses_product_status ON kb_licenses (product_id, status)');
PREPARE kb_statement FROM @kb_statement;
EXECUTE kb_statement;
DEALLOCATE PREPARE kb_statement;
