-- +goose Up
CREATE TABLE kb_words (
  license_id INTEGER NOT NULL,
  word TEXT NOT NULL,
  of_site BOOLEAN NOT NULL,
  block INTEGER NOT NULL,
  PRIMARY KEY (license_id, word, of_site)
) WITHOUT ROWID;
CREATE INDEX kb_words_block ON kb_words (block, word);

-- A job gives the licenses that are here already their words.
REPLACE INTO kb_notes (name, value) SELECT 'unindexed_through', id FROM kb_licenses ORDER BY id DESC LIMIT 1;

CREATE TABLE kb_reports (
  month TEXT NOT NULL PRIMARY KEY,
  counted_at DATETIME NOT NULL,
  figures TEXT NOT NULL
);
