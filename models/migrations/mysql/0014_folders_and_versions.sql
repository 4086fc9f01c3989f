-- +goose NO TRANSACTION
-- +goose Up
SET @kb_statement = IF(
  EXISTS (SELECT 1 FROM information_schema.columns WHERE table_schema = DATABASE() AND table_name = 'kb_activations' AND column_name = 'folder'),
  'DO 0', 'ALTER TABLE kb_activations ADD COLUMN folder VARCHAR(255) NOT NULL DEFAULT '''',
    ADD COLUMN product_version VARCHAR(64) NOT NULL DEFAULT '''', ADD COLUMN client_version VARCHAR(64) NOT NULL DEFAULT '''',
    ADD COLUMN wp_version VARCHAR(64) NOT NULL DEFAULT '''', ADD COLUMN php_version VARCHAR(64) NOT NULL DEFAULT ''''');
PREPARE kb_statement FROM @kb_statement;
EXECUTE kb_statement;
DEALLOCATE PREPARE kb_statement;
