-- +goose Up
CREATE INDEX kb_licenses_product_status ON kb_licenses (product_id, status);
