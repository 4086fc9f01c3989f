package woocommerce

import (
	"context"
	"fmt"
	"net/http"
	"slices"
)

// TryAddress needs no REST key: an API that asks for one is there.
func (s *Store) TryAddress(ctx context.Context) error {
	err := s.Probe(ctx)
	if status := refusalIn(err).status; err == nil || status == http.StatusUnauthorized || status == http.StatusForbidden {
		return nil
	}
	return fmt.Errorf("%w. %s", err, Remedy(err))
}

// TryKey refuses a REST key with which Connect would fail, and changes nothing.
func (s *Store) TryKey(ctx context.Context) error {
	if err := s.Probe(ctx); err != nil {
		return fmt.Errorf("%w. %s", err, Remedy(err))
	}
	if err := s.tryWriting(ctx); err != nil {
		return fmt.Errorf("the REST key can read, but cannot make webhooks: %w. Give it the permission Read/Write", err)
	}
	return nil
}

// tryWriting sends an empty batch, which takes the right to write and writes nothing.
func (s *Store) tryWriting(ctx context.Context) error {
	_, err := s.api.do(ctx, call{method: http.MethodPost, route: "webhooks/batch", body: map[string][]id{"update": {}}}, nil)
	return err
}

// HasWebhooks reports whether the shop has webhooks that Connect would rewrite.
func (s *Store) HasWebhooks(ctx context.Context, publicURL, deliveryURL string) (bool, error) {
	hooks, err := s.listWebhooks(ctx)
	return slices.ContainsFunc(hooks, func(hook webhook) bool {
		return hook.belongsTo(publicURL) || deliveryURL != "" && hook.deliversTo(deliveryURL)
	}), err
}
