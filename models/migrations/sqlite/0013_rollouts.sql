-- +goose Up
ALTER TABLE kb_releases ADD COLUMN rollout INTEGER NOT NULL DEFAULT 100;
ALTER TABLE kb_releases ADD COLUMN main_file TEXT NOT NULL DEFAULT '';
ALTER TABLE kb_releases ADD COLUMN signatures TEXT NOT NULL DEFAULT '';
ALTER TABLE kb_releases ADD COLUMN upgrade_notice TEXT NOT NULL DEFAULT '';
ALTER TABLE kb_releases ADD COLUMN images TEXT NOT NULL DEFAULT '';

CREATE TABLE kb_images (
  id INTEGER PRIMARY KEY AUTOINCREMENT,
  name TEXT NOT NULL,
  content BLOB NOT NULL
);
CREATE UNIQUE INDEX kb_images_name ON kb_images (name);

WITH words (word) AS (VALUES ('preview'), ('prerelease'), ('prebuild'), ('nightly'), ('canary'), ('snapshot'), ('[^a-z]pre[^a-z]'), ('[^a-z]next[^a-z]'))
UPDATE kb_releases SET beta = TRUE
WHERE EXISTS (SELECT 1 FROM words WHERE '.' || lower(version) || '.' GLOB '*' || word || '*');
