package stripe

import (
	"context"
	"encoding/json"
	"fmt"
	"net/http"
	"net/url"
	"slices"
	"strconv"
	"strings"
	"time"

	"keybridge/billing"
	"keybridge/billing/fact"
	"keybridge/lifecycle/alert"
	"keybridge/lifecycle/catalog"
)

// eventLife is how far back the Events API reaches, less a day in which to finish reading.
const eventLife = 29 * 24 * time.Hour

// source is one of the lists that a sync reads.
type source struct {
	path   string
	filter url.Values
	object func() object // nil for events
}

// objectSources hold an account's whole history. Expanding saves a request for each object.
func objectSources() []source {
	return []source{
		{"checkout/sessions", url.Values{"status": {"complete"}, "expand[]": {"data.line_items"}}, func() object { return &session{} }},
		{"subscriptions", url.Values{"status": {"all"}, "expand[]": {"data.customer"}}, func() object { return &subscription{} }},
		{"invoices", url.Values{"status": {"paid"}}, func() object { return &invoice{} }},
		{"refunds", url.Values{"expand[]": {"data.charge"}}, func() object { return &refund{} }},
		{"disputes", nil, func() object { return &dispute{} }},
	}
}

// Changes reads the events since a time. Further back than Stripe keeps them it reads every object,
// as objects cannot be listed by when they changed. A position is a list's path and the last id read from it.
func (s *Store) Changes(ctx context.Context, since time.Time, position string, each func(billing.Batch) error) error {
	sources := objectSources()
	if s.clock.Now().Sub(since) < eventLife {
		sources = []source{{path: "events", filter: url.Values{"created[gte]": {strconv.FormatInt(since.Unix(), 10)}, "types[]": Events()}}}
	}
	path, after, _ := strings.Cut(position, " ")
	start := slices.IndexFunc(sources, func(from source) bool { return from.path == path })
	if start < 0 {
		start, after = 0, ""
	}
	for _, from := range sources[start:] {
		if err := s.readSource(ctx, from, string(s.ids.reveal(id(after))), each); err != nil {
			return err
		}
		after = ""
	}
	return nil
}

func (s *Store) readSource(ctx context.Context, from source, after string, each func(billing.Batch) error) error {
	for resumed := after != ""; ; resumed = false {
		seen := s.now()
		page, err := s.page(ctx, from.path, from.filter, after)
		if resumed && (refused(err, http.StatusBadRequest) || refused(err, http.StatusNotFound)) {
			after = "" // the position is from another account or mode
			continue
		}
		if err != nil || len(page.Data) == 0 {
			return err
		}
		if from.object == nil && page.HasMore {
			page.Data = wholeSeconds(page.Data)
		}
		after = lastID(page)
		batch := billing.Batch{Position: from.path + " " + s.ids.hideIn(after), Records: len(page.Data)}
		// Lists are newest first, and of two events in one second the later has to arrive last.
		for _, data := range slices.Backward(page.Data) {
			if err := s.addRecord(ctx, &batch, from, data, seen); err != nil {
				return err
			}
		}
		if err := each(batch); err != nil || !page.HasMore {
			return err
		}
	}
}

// wholeSeconds leaves the events of a page's last second to the next page, which may hold more of them.
func wholeSeconds(events []json.RawMessage) []json.RawMessage {
	created := func(data json.RawMessage) unix {
		var e struct{ Created unix }
		_ = json.Unmarshal(data, &e) // it is reported when it is read
		return e.Created
	}
	last := created(events[len(events)-1])
	if i := slices.IndexFunc(events, func(data json.RawMessage) bool { return created(data) == last }); i > 0 {
		return events[:i]
	}
	return events
}

func (s *Store) addRecord(ctx context.Context, batch *billing.Batch, from source, data json.RawMessage, seen sighting) error {
	var reading billing.Reading
	var into object
	var unreadable error
	if from.object == nil {
		reading, unreadable = s.readEvent(data)
	} else {
		into = from.object()
		reading, unreadable = readObject(data, into, seen)
	}
	if r, ok := into.(*refund); ok && unreadable == nil && r.Charge.id != "" && r.Charge.expanded == nil {
		var ofCharge []fact.Fact
		if ofCharge, unreadable = s.fetch(ctx, "charges", id(r.Charge.id), &charge{refundedAt: r.Created}); unreadable != nil && s.Probe(ctx) != nil {
			return unreadable
		}
		batch.Facts = append(batch.Facts, ofCharge...)
	}
	if name := s.ids.hideIn(idOf(data)); unreadable != nil {
		batch.Alerts = append(batch.Alerts, alert.Alert{
			Kind: AlertUnreadable, Subject: catalog.Stripe + " " + name,
			Message: fmt.Sprintf("%s among Stripe's %s cannot be read: %s. If it bears on a license, change that by hand.", name, from.path, unreadable),
		})
	}
	batch.Facts = append(batch.Facts, reading.Facts...)
	return nil
}
