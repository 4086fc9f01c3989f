-- +goose Up
ALTER TABLE kb_mails ADD COLUMN language TEXT NOT NULL DEFAULT '';

CREATE TABLE kb_brands (
  id INTEGER PRIMARY KEY,
  name TEXT NOT NULL,
  color TEXT NOT NULL,
  support_email TEXT NOT NULL,
  language TEXT NOT NULL,
  logo BLOB
);

CREATE TABLE kb_translations (
  language TEXT NOT NULL PRIMARY KEY,
  content TEXT NOT NULL
);

CREATE TABLE kb_mail_templates (
  mail TEXT NOT NULL,
  language TEXT NOT NULL,
  subject TEXT NOT NULL,
  opening TEXT NOT NULL,
  PRIMARY KEY (mail, language)
);

CREATE TABLE kb_customer_languages (
  address TEXT NOT NULL PRIMARY KEY,
  language TEXT NOT NULL
);
