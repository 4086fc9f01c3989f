-- +goose Up
CREATE TABLE kb_customer_notes (
  id INTEGER PRIMARY KEY AUTOINCREMENT,
  customer_id INTEGER NOT NULL,
  author TEXT NOT NULL,
  text TEXT NOT NULL,
  written_at DATETIME NOT NULL
);
CREATE INDEX kb_customer_notes_customer ON kb_customer_notes (customer_id);

CREATE TABLE kb_sent_mails (
  id INTEGER PRIMARY KEY AUTOINCREMENT,
  customer_id INTEGER NOT NULL,
  license_id INTEGER NOT NULL,
  kind TEXT NOT NULL,
  recipient TEXT NOT NULL,
  subject TEXT NOT NULL,
  sent_at DATETIME NOT NULL
);
CREATE INDEX kb_sent_mails_customer ON kb_sent_mails (customer_id);
