-- +goose NO TRANSACTION
-- +goose Up
DO 0;
