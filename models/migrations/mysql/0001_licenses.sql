-- +goose NO TRANSACTION
-- +goose Up
CREATE TABLE IF NOT EXISTS kb_notes (
  name VARCHAR(64) NOT NULL PRIMARY KEY,
  value MEDIUMTEXT NOT NULL
) ENGINE=InnoDB DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_bin;

CREATE TABLE IF NOT EXISTS kb_counters (
  name VARCHAR(64) NOT NULL PRIMARY KEY,
  value BIGINT NOT NULL
) ENGINE=InnoDB DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_bin;

CREATE TABLE IF NOT EXISTS kb_products (
  id BIGINT NOT NULL AUTO_INCREMENT PRIMARY KEY,
  slug VARCHAR(100) NOT NULL,
  definition MEDIUMTEXT NOT NULL,
  UNIQUE KEY kb_products_slug (slug)
) ENGINE=InnoDB DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_bin;

CREATE TABLE IF NOT EXISTS kb_plans (
  id BIGINT NOT NULL AUTO_INCREMENT PRIMARY KEY,
  product_id BIGINT NOT NULL,
  slug VARCHAR(100) NOT NULL,
  position INT NOT NULL,
  definition MEDIUMTEXT NOT NULL,
  UNIQUE KEY kb_plans_slug (product_id, slug)
) ENGINE=InnoDB DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_bin;

CREATE TABLE IF NOT EXISTS kb_customers (
  id BIGINT NOT NULL AUTO_INCREMENT PRIMARY KEY,
  account VARCHAR(255),
  guest_email VARCHAR(255),
  email VARCHAR(255) NOT NULL,
  email_from_account BOOLEAN NOT NULL,
  name VARCHAR(255) NOT NULL,
  organization VARCHAR(255) NOT NULL,
  organization_lower VARCHAR(255) NOT NULL,
  details_at DATETIME NOT NULL,
  UNIQUE KEY kb_customers_account (account),
  UNIQUE KEY kb_customers_guest (guest_email),
  KEY kb_customers_email (email),
  KEY kb_customers_organization (organization_lower)
) ENGINE=InnoDB DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_bin;

CREATE TABLE IF NOT EXISTS kb_entitlements (
  id BIGINT NOT NULL AUTO_INCREMENT PRIMARY KEY,
  code VARCHAR(32) NOT NULL,
  customer_id BIGINT NOT NULL,
  granted BOOLEAN NOT NULL,
  trial_ends_at DATETIME,
  pinned_plan_id BIGINT NOT NULL,
  expiry_pinned BOOLEAN NOT NULL,
  pinned_expiry DATETIME,
  pinned_in_trial BOOLEAN NOT NULL,
  UNIQUE KEY kb_entitlements_code (code),
  KEY kb_entitlements_customer (customer_id)
) ENGINE=InnoDB DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_bin;

CREATE TABLE IF NOT EXISTS kb_licenses (
  id BIGINT NOT NULL PRIMARY KEY,
  key_hash BINARY(32) NOT NULL,
  key_sealed BLOB NOT NULL,
  key_mask VARCHAR(64) NOT NULL,
  key_tail VARCHAR(4) NOT NULL,
  product_id BIGINT NOT NULL,
  plan_id BIGINT NOT NULL,
  status VARCHAR(16) NOT NULL,
  expires_at DATETIME,
  never_paid BOOLEAN NOT NULL,
  held BOOLEAN NOT NULL,
  quantity INT NOT NULL,
  extra_seats INT NOT NULL,
  seat_override INT,
  auto_renews BOOLEAN NOT NULL,
  awaits_payment BOOLEAN NOT NULL,
  subscription VARCHAR(255) NOT NULL,
  release_pending BOOLEAN NOT NULL,
  revision BIGINT NOT NULL,
  issued_at DATETIME NOT NULL,
  UNIQUE KEY kb_licenses_key (key_hash),
  KEY kb_licenses_tail (key_tail),
  KEY kb_licenses_product (product_id),
  KEY kb_licenses_status (status),
  KEY kb_licenses_expiry (status, expires_at),
  KEY kb_licenses_release (release_pending, expires_at)
) ENGINE=InnoDB DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_bin;

CREATE TABLE IF NOT EXISTS kb_holds (
  id BIGINT NOT NULL AUTO_INCREMENT PRIMARY KEY,
  license_id BIGINT NOT NULL,
  owner VARCHAR(255) NOT NULL,
  overruled BOOLEAN NOT NULL,
  placed_at DATETIME NOT NULL,
  UNIQUE KEY kb_holds_owner (license_id, owner)
) ENGINE=InnoDB DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_bin;

CREATE TABLE IF NOT EXISTS kb_activations (
  id BIGINT NOT NULL AUTO_INCREMENT PRIMARY KEY,
  code VARCHAR(32) NOT NULL,
  license_id BIGINT NOT NULL,
  product_id BIGINT NOT NULL,
  site VARCHAR(260) NOT NULL,
  newest BOOLEAN,
  origin VARCHAR(270) NOT NULL,
  free BOOLEAN NOT NULL,
  ip VARCHAR(64) NOT NULL,
  user_agent VARCHAR(500) NOT NULL,
  fingerprint VARCHAR(255) NOT NULL,
  activated_at DATETIME NOT NULL,
  last_seen_at DATETIME NOT NULL,
  deactivated_at DATETIME,
  released_by VARCHAR(16) NOT NULL,
  UNIQUE KEY kb_activations_code (code),
  UNIQUE KEY kb_activations_seat (license_id, newest, product_id, site),
  KEY kb_activations_site (site)
) ENGINE=InnoDB DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_bin;

CREATE TABLE IF NOT EXISTS kb_events (
  id BIGINT NOT NULL AUTO_INCREMENT PRIMARY KEY,
  license_id BIGINT NOT NULL,
  type VARCHAR(64) NOT NULL,
  at DATETIME NOT NULL,
  cause VARCHAR(500) NOT NULL,
  detail VARCHAR(1000) NOT NULL,
  old_status VARCHAR(16) NOT NULL,
  new_status VARCHAR(16) NOT NULL,
  activation_id BIGINT,
  quiet BOOLEAN NOT NULL,
  origin BIGINT NOT NULL,
  read_for_mail BOOLEAN NOT NULL,
  read_for_webhooks BOOLEAN NOT NULL,
  KEY kb_events_license (license_id),
  KEY kb_events_mail (read_for_mail),
  KEY kb_events_webhooks (read_for_webhooks),
  KEY kb_events_type (type, quiet, at)
) ENGINE=InnoDB DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_bin;

CREATE TABLE IF NOT EXISTS kb_trials (
  product_id BIGINT NOT NULL,
  email_hash BINARY(32) NOT NULL,
  PRIMARY KEY (product_id, email_hash)
) ENGINE=InnoDB DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_bin;

CREATE TABLE IF NOT EXISTS kb_alerts (
  id BIGINT NOT NULL AUTO_INCREMENT PRIMARY KEY,
  kind VARCHAR(64) NOT NULL,
  subject VARCHAR(500) NOT NULL,
  message TEXT NOT NULL,
  license_id BIGINT,
  raised_at DATETIME NOT NULL,
  dismissed_at DATETIME,
  UNIQUE KEY kb_alerts_subject (kind, subject),
  KEY kb_alerts_open (dismissed_at)
) ENGINE=InnoDB DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_bin;

CREATE TABLE IF NOT EXISTS kb_deliveries (
  id BIGINT NOT NULL AUTO_INCREMENT PRIMARY KEY,
  provider VARCHAR(32) NOT NULL,
  topic VARCHAR(100) NOT NULL,
  source VARCHAR(500) NOT NULL,
  body MEDIUMBLOB,
  erased BOOLEAN NOT NULL,
  about VARCHAR(255) NOT NULL,
  status VARCHAR(16) NOT NULL,
  outcome VARCHAR(1000) NOT NULL,
  attempts INT NOT NULL,
  received_at DATETIME NOT NULL,
  queued_at DATETIME NOT NULL,
  due_ms BIGINT NOT NULL,
  questions TEXT NOT NULL,
  KEY kb_deliveries_status (status),
  KEY kb_deliveries_provider (provider),
  KEY kb_deliveries_about (about),
  KEY kb_deliveries_age (erased, received_at)
) ENGINE=InnoDB DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_bin;

CREATE TABLE IF NOT EXISTS kb_facts (
  id BIGINT NOT NULL AUTO_INCREMENT PRIMARY KEY,
  ref VARCHAR(255) NOT NULL,
  data MEDIUMTEXT NOT NULL,
  arrival BIGINT NOT NULL,
  first_seen_at DATETIME NOT NULL,
  trashed_at DATETIME,
  deleted_at DATETIME,
  review_at DATETIME,
  backlog_at DATETIME,
  erased BOOLEAN NOT NULL DEFAULT FALSE,
  UNIQUE KEY kb_facts_ref (ref),
  KEY kb_facts_review (review_at),
  KEY kb_facts_backlog (backlog_at)
) ENGINE=InnoDB DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_bin;

CREATE TABLE IF NOT EXISTS kb_mentions (
  ref VARCHAR(255) NOT NULL,
  fact_id BIGINT NOT NULL,
  PRIMARY KEY (ref, fact_id),
  KEY kb_mentions_fact (fact_id)
) ENGINE=InnoDB DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_bin;

CREATE TABLE IF NOT EXISTS kb_purchases (
  id BIGINT NOT NULL AUTO_INCREMENT PRIMARY KEY,
  source VARCHAR(255) NOT NULL,
  line VARCHAR(191) NOT NULL,
  round INT NOT NULL,
  license_id BIGINT,
  bought_in VARCHAR(255) NOT NULL,
  buyer_id BIGINT NOT NULL,
  by_address BOOLEAN NOT NULL,
  item VARCHAR(191) NOT NULL,
  plan_id BIGINT NOT NULL,
  quantity INT NOT NULL,
  addon_seats INT NOT NULL,
  term VARCHAR(16) NOT NULL,
  standing VARCHAR(16) NOT NULL,
  holds TEXT,
  paid_at DATETIME NOT NULL,
  paid_through DATETIME,
  furthest_through DATETIME,
  trial BOOLEAN NOT NULL,
  running BOOLEAN NOT NULL,
  auto_renews BOOLEAN NOT NULL,
  awaits_payment BOOLEAN NOT NULL,
  overruled_through DATETIME,
  plan_overruled BOOLEAN NOT NULL,
  UNIQUE KEY kb_purchases_line (source, line, round),
  KEY kb_purchases_license (license_id),
  KEY kb_purchases_order (bought_in),
  KEY kb_purchases_moved (line)
) ENGINE=InnoDB DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_bin;

CREATE TABLE IF NOT EXISTS kb_payments (
  id BIGINT NOT NULL AUTO_INCREMENT PRIMARY KEY,
  purchase_id BIGINT NOT NULL,
  ref VARCHAR(255) NOT NULL,
  number VARCHAR(191) NOT NULL,
  total VARCHAR(64) NOT NULL,
  status VARCHAR(16) NOT NULL,
  paid_at DATETIME NOT NULL,
  UNIQUE KEY kb_payments_order (purchase_id, ref),
  KEY kb_payments_ref (ref),
  KEY kb_payments_number (number)
) ENGINE=InnoDB DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_bin;

CREATE TABLE IF NOT EXISTS kb_order_notes (
  id BIGINT NOT NULL AUTO_INCREMENT PRIMARY KEY,
  ref VARCHAR(255) NOT NULL,
  round INT NOT NULL,
  done BOOLEAN NOT NULL,
  attempts INT NOT NULL,
  queued_at DATETIME NOT NULL,
  due_ms BIGINT NOT NULL,
  UNIQUE KEY kb_order_notes_order (ref, round),
  KEY kb_order_notes_open (done)
) ENGINE=InnoDB DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_bin;
