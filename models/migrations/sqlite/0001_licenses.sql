-- +goose Up
CREATE TABLE kb_notes (
  name TEXT NOT NULL PRIMARY KEY,
  value TEXT NOT NULL
);

CREATE TABLE kb_counters (
  name TEXT NOT NULL PRIMARY KEY,
  value INTEGER NOT NULL
);

CREATE TABLE kb_products (
  id INTEGER PRIMARY KEY AUTOINCREMENT,
  slug TEXT NOT NULL,
  definition TEXT NOT NULL
);
CREATE UNIQUE INDEX kb_products_slug ON kb_products (slug);

CREATE TABLE kb_plans (
  id INTEGER PRIMARY KEY AUTOINCREMENT,
  product_id INTEGER NOT NULL,
  slug TEXT NOT NULL,
  position INTEGER NOT NULL,
  definition TEXT NOT NULL
);
CREATE UNIQUE INDEX kb_plans_slug ON kb_plans (product_id, slug);

CREATE TABLE kb_customers (
  id INTEGER PRIMARY KEY AUTOINCREMENT,
  account TEXT,
  guest_email TEXT,
  email TEXT NOT NULL,
  email_from_account BOOLEAN NOT NULL,
  name TEXT NOT NULL,
  organization TEXT NOT NULL,
  organization_lower TEXT NOT NULL,
  details_at DATETIME NOT NULL
);
CREATE UNIQUE INDEX kb_customers_account ON kb_customers (account);
CREATE UNIQUE INDEX kb_customers_guest ON kb_customers (guest_email);
CREATE INDEX kb_customers_email ON kb_customers (email);
CREATE INDEX kb_customers_organization ON kb_customers (organization_lower);

CREATE TABLE kb_entitlements (
  id INTEGER PRIMARY KEY AUTOINCREMENT,
  code TEXT NOT NULL,
  customer_id INTEGER NOT NULL,
  granted BOOLEAN NOT NULL,
  trial_ends_at DATETIME,
  pinned_plan_id INTEGER NOT NULL,
  expiry_pinned BOOLEAN NOT NULL,
  pinned_expiry DATETIME,
  pinned_in_trial BOOLEAN NOT NULL
);
CREATE UNIQUE INDEX kb_entitlements_code ON kb_entitlements (code);
CREATE INDEX kb_entitlements_customer ON kb_entitlements (customer_id);

CREATE TABLE kb_licenses (
  id INTEGER PRIMARY KEY,
  key_hash BLOB NOT NULL,
  key_sealed BLOB NOT NULL,
  key_mask TEXT NOT NULL,
  key_tail TEXT NOT NULL,
  product_id INTEGER NOT NULL,
  plan_id INTEGER NOT NULL,
  status TEXT NOT NULL,
  expires_at DATETIME,
  never_paid BOOLEAN NOT NULL,
  held BOOLEAN NOT NULL,
  quantity INTEGER NOT NULL,
  extra_seats INTEGER NOT NULL,
  seat_override INTEGER,
  auto_renews BOOLEAN NOT NULL,
  awaits_payment BOOLEAN NOT NULL,
  subscription TEXT NOT NULL,
  release_pending BOOLEAN NOT NULL,
  revision INTEGER NOT NULL,
  issued_at DATETIME NOT NULL
);
CREATE UNIQUE INDEX kb_licenses_key ON kb_licenses (key_hash);
CREATE INDEX kb_licenses_tail ON kb_licenses (key_tail);
CREATE INDEX kb_licenses_product ON kb_licenses (product_id);
CREATE INDEX kb_licenses_status ON kb_licenses (status);
CREATE INDEX kb_licenses_expiry ON kb_licenses (status, expires_at);
CREATE INDEX kb_licenses_release ON kb_licenses (release_pending, expires_at);

CREATE TABLE kb_holds (
  id INTEGER PRIMARY KEY AUTOINCREMENT,
  license_id INTEGER NOT NULL,
  owner TEXT NOT NULL,
  overruled BOOLEAN NOT NULL,
  placed_at DATETIME NOT NULL
);
CREATE UNIQUE INDEX kb_holds_owner ON kb_holds (license_id, owner);

CREATE TABLE kb_activations (
  id INTEGER PRIMARY KEY AUTOINCREMENT,
  code TEXT NOT NULL,
  license_id INTEGER NOT NULL,
  product_id INTEGER NOT NULL,
  site TEXT NOT NULL,
  newest BOOLEAN,
  origin TEXT NOT NULL,
  free BOOLEAN NOT NULL,
  ip TEXT NOT NULL,
  user_agent TEXT NOT NULL,
  fingerprint TEXT NOT NULL,
  activated_at DATETIME NOT NULL,
  last_seen_at DATETIME NOT NULL,
  deactivated_at DATETIME,
  released_by TEXT NOT NULL
);
CREATE UNIQUE INDEX kb_activations_code ON kb_activations (code);
CREATE UNIQUE INDEX kb_activations_seat ON kb_activations (license_id, newest, product_id, site);
CREATE INDEX kb_activations_site ON kb_activations (site);

CREATE TABLE kb_events (
  id INTEGER PRIMARY KEY AUTOINCREMENT,
  license_id INTEGER NOT NULL,
  type TEXT NOT NULL,
  at DATETIME NOT NULL,
  cause TEXT NOT NULL,
  detail TEXT NOT NULL,
  old_status TEXT NOT NULL,
  new_status TEXT NOT NULL,
  activation_id INTEGER,
  quiet BOOLEAN NOT NULL,
  origin INTEGER NOT NULL,
  read_for_mail BOOLEAN NOT NULL,
  read_for_webhooks BOOLEAN NOT NULL
);
CREATE INDEX kb_events_license ON kb_events (license_id);
CREATE INDEX kb_events_mail ON kb_events (read_for_mail);
CREATE INDEX kb_events_webhooks ON kb_events (read_for_webhooks);
CREATE INDEX kb_events_type ON kb_events (type, quiet, at);

CREATE TABLE kb_trials (
  product_id INTEGER NOT NULL,
  email_hash BLOB NOT NULL,
  PRIMARY KEY (product_id, email_hash)
);

CREATE TABLE kb_alerts (
  id INTEGER PRIMARY KEY AUTOINCREMENT,
  kind TEXT NOT NULL,
  subject TEXT NOT NULL,
  message TEXT NOT NULL,
  license_id INTEGER,
  raised_at DATETIME NOT NULL,
  dismissed_at DATETIME
);
CREATE UNIQUE INDEX kb_alerts_subject ON kb_alerts (kind, subject);
CREATE INDEX kb_alerts_open ON kb_alerts (dismissed_at);

CREATE TABLE kb_deliveries (
  id INTEGER PRIMARY KEY AUTOINCREMENT,
  provider TEXT NOT NULL,
  topic TEXT NOT NULL,
  source TEXT NOT NULL,
  body BLOB,
  erased BOOLEAN NOT NULL,
  about TEXT NOT NULL,
  status TEXT NOT NULL,
  outcome TEXT NOT NULL,
  attempts INTEGER NOT NULL,
  received_at DATETIME NOT NULL,
  queued_at DATETIME NOT NULL,
  due_ms INTEGER NOT NULL,
  questions TEXT NOT NULL
);
CREATE INDEX kb_deliveries_status ON kb_deliveries (status);
CREATE INDEX kb_deliveries_provider ON kb_deliveries (provider);
CREATE INDEX kb_deliveries_about ON kb_deliveries (about);
CREATE INDEX kb_deliveries_age ON kb_deliveries (erased, received_at);

CREATE TABLE kb_facts (
  id INTEGER PRIMARY KEY AUTOINCREMENT,
  ref TEXT NOT NULL,
  data TEXT NOT NULL,
  arrival INTEGER NOT NULL,
  first_seen_at DATETIME NOT NULL,
  trashed_at DATETIME,
  deleted_at DATETIME,
  review_at DATETIME,
  backlog_at DATETIME,
  erased BOOLEAN NOT NULL DEFAULT FALSE
);
CREATE UNIQUE INDEX kb_facts_ref ON kb_facts (ref);
CREATE INDEX kb_facts_review ON kb_facts (review_at);
CREATE INDEX kb_facts_backlog ON kb_facts (backlog_at);

CREATE TABLE kb_mentions (
  ref TEXT NOT NULL,
  fact_id INTEGER NOT NULL,
  PRIMARY KEY (ref, fact_id)
);
CREATE INDEX kb_mentions_fact ON kb_mentions (fact_id);

CREATE TABLE kb_purchases (
  id INTEGER PRIMARY KEY AUTOINCREMENT,
  source TEXT NOT NULL,
  line TEXT NOT NULL,
  round INTEGER NOT NULL,
  license_id INTEGER,
  bought_in TEXT NOT NULL,
  buyer_id INTEGER NOT NULL,
  by_address BOOLEAN NOT NULL,
  item TEXT NOT NULL,
  plan_id INTEGER NOT NULL,
  quantity INTEGER NOT NULL,
  addon_seats INTEGER NOT NULL,
  term TEXT NOT NULL,
  standing TEXT NOT NULL,
  holds TEXT,
  paid_at DATETIME NOT NULL,
  paid_through DATETIME,
  furthest_through DATETIME,
  trial BOOLEAN NOT NULL,
  running BOOLEAN NOT NULL,
  auto_renews BOOLEAN NOT NULL,
  awaits_payment BOOLEAN NOT NULL,
  overruled_through DATETIME,
  plan_overruled BOOLEAN NOT NULL
);
CREATE UNIQUE INDEX kb_purchases_line ON kb_purchases (source, line, round);
CREATE INDEX kb_purchases_license ON kb_purchases (license_id);
CREATE INDEX kb_purchases_order ON kb_purchases (bought_in);
CREATE INDEX kb_purchases_moved ON kb_purchases (line);

CREATE TABLE kb_payments (
  id INTEGER PRIMARY KEY AUTOINCREMENT,
  purchase_id INTEGER NOT NULL,
  ref TEXT NOT NULL,
  number TEXT NOT NULL,
  total TEXT NOT NULL,
  status TEXT NOT NULL,
  paid_at DATETIME NOT NULL
);
CREATE UNIQUE INDEX kb_payments_order ON kb_payments (purchase_id, ref);
CREATE INDEX kb_payments_ref ON kb_payments (ref);
CREATE INDEX kb_payments_number ON kb_payments (number);

CREATE TABLE kb_order_notes (
  id INTEGER PRIMARY KEY AUTOINCREMENT,
  ref TEXT NOT NULL,
  round INTEGER NOT NULL,
  done BOOLEAN NOT NULL,
  attempts INTEGER NOT NULL,
  queued_at DATETIME NOT NULL,
  due_ms INTEGER NOT NULL
);
CREATE UNIQUE INDEX kb_order_notes_order ON kb_order_notes (ref, round);
CREATE INDEX kb_order_notes_open ON kb_order_notes (done);
