-- +goose NO TRANSACTION
-- +goose Up
CREATE TABLE IF NOT EXISTS kb_words (
  license_id BIGINT NOT NULL,
  word VARCHAR(100) NOT NULL,
  of_site BOOLEAN NOT NULL,
  block INT NOT NULL,
  PRIMARY KEY (license_id, word, of_site),
  KEY kb_words_block (block, word)
) ENGINE=InnoDB DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_bin;

-- A job gives the licenses that are here already their words.
REPLACE INTO kb_notes (name, value) SELECT 'unindexed_through', id FROM kb_licenses ORDER BY id DESC LIMIT 1;

CREATE TABLE IF NOT EXISTS kb_reports (
  month VARCHAR(7) NOT NULL PRIMARY KEY,
  counted_at DATETIME NOT NULL,
  figures MEDIUMTEXT NOT NULL
) ENGINE=InnoDB DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_bin;
