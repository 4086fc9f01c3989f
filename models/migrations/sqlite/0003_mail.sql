-- +goose Up
CREATE TABLE kb_mails (
  id INTEGER PRIMARY KEY AUTOINCREMENT,
  token TEXT NOT NULL,
  kind TEXT NOT NULL,
  license_id INTEGER NOT NULL,
  event_id INTEGER NOT NULL,
  term_end DATETIME,
  recipient TEXT NOT NULL,
  sealed BLOB,
  batch INTEGER NOT NULL,
  priority INTEGER NOT NULL,
  not_before DATETIME NOT NULL,
  drop_at DATETIME NOT NULL,
  due_ms INTEGER NOT NULL,
  attempts INTEGER NOT NULL,
  last_error TEXT NOT NULL
);
CREATE INDEX kb_mails_turn ON kb_mails (priority, due_ms);
CREATE INDEX kb_mails_license ON kb_mails (license_id);
CREATE INDEX kb_mails_drop ON kb_mails (drop_at);

CREATE TABLE kb_mail_states (
  license_id INTEGER PRIMARY KEY,
  news_through INTEGER NOT NULL,
  key_through INTEGER NOT NULL,
  key_owed INTEGER NOT NULL
);
CREATE INDEX kb_mail_states_owed ON kb_mail_states (key_owed);

CREATE TABLE kb_mail_terms (
  license_id INTEGER PRIMARY KEY,
  began_at DATETIME NOT NULL,
  ends_at DATETIME,
  first_end DATETIME,
  trial BOOLEAN NOT NULL
);

CREATE TABLE kb_reminders (
  license_id INTEGER NOT NULL,
  term_end DATETIME NOT NULL,
  days INTEGER NOT NULL,
  PRIMARY KEY (license_id, term_end, days)
);

CREATE TABLE kb_mailed_alerts (
  alert_id INTEGER PRIMARY KEY,
  batch INTEGER NOT NULL
);
CREATE INDEX kb_mailed_alerts_batch ON kb_mailed_alerts (batch);
