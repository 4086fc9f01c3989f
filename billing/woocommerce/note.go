package woocommerce

import (
	"context"
	"fmt"
	"net/http"
	"net/url"
	"slices"
	"strings"

	"keybridge/billing"
)

// AddNote adds a customer note to an order, unless an earlier attempt did. The shop e-mails it to the buyer.
func (s *Store) AddNote(ctx context.Context, note billing.Note) error {
	err := s.addNote(ctx, note)
	if isGone(err) {
		return nil
	}
	return err
}

func (s *Store) addNote(ctx context.Context, note billing.Note) error {
	_, _, order := note.Order.Parts()
	route := "orders/" + url.PathEscape(order) + "/notes"
	if len(note.Marks) > 0 {
		var notes []struct{ Note word } // this route has no pages
		if _, err := s.api.do(ctx, get(route, url.Values{"type": {"customer"}}), &notes); err != nil {
			return err
		}
		for _, old := range notes {
			if !slices.ContainsFunc(note.Marks, func(mark string) bool { return !strings.Contains(string(old.Note), mark) }) {
				return nil
			}
		}
	}
	var added entry
	_, err := s.api.do(ctx, call{method: http.MethodPost, route: route, body: map[string]any{"note": note.Text, "customer_note": true}}, &added)
	if err == nil && added.ID == 0 {
		return fmt.Errorf("POST %s: the shop answered with something other than a note", route)
	}
	return err
}
