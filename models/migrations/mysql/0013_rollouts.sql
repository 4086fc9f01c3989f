-- +goose NO TRANSACTION
-- +goose Up
SET @kb_statement = IF(
  EXISTS (SELECT 1 FROM information_schema.columns WHERE table_schema = DATABASE() AND table_name = 'kb_releases' AND column_name = 'rollout'),
  'DO 0', 'ALTER TABLE kb_releases ADD COLUMN rollout INT NOT NULL DEFAULT 100, ADD COLUMN main_file VARCHAR(1024) NOT NULL DEFAULT '''',
    ADD COLUMN signatures VARCHAR(1000) NOT NULL DEFAULT '''', ADD COLUMN upgrade_notice VARCHAR(2000) NOT NULL DEFAULT '''',
    ADD COLUMN images VARCHAR(1000) NOT NULL DEFAULT ''''');
PREPARE kb_statement FROM @kb_statement;
EXECUTE kb_statement;
DEALLOCATE PREPARE kb_statement;

CREATE TABLE IF NOT EXISTS kb_images (
  id BIGINT NOT NULL AUTO_INCREMENT PRIMARY KEY,
  name VARCHAR(80) NOT NULL,
  content MEDIUMBLOB NOT NULL,
  UNIQUE KEY kb_images_name (name)
) ENGINE=InnoDB DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_bin;

UPDATE kb_releases SET beta = TRUE
WHERE LOWER(version) REGEXP 'preview|prerelease|prebuild|nightly|canary|snapshot|(^|[^a-z])(pre|next)([^a-z]|$)';
