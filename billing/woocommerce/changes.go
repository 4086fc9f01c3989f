package woocommerce

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"net/http"
	"net/url"
	"time"

	"keybridge/billing"
	"keybridge/billing/fact"
	"keybridge/lifecycle/alert"
)

// AlertUnreadableRecord is the kind of alert for an order or subscription that a sync had to leave out.
const AlertUnreadableRecord = "unreadable_record"

// cursor is where a sync goes on.
type cursor struct {
	List int `json:"list"`
	Page int `json:"page"`
	Last id  `json:"last"` // the highest id read in that list
}

// listing is one list of changed records.
type listing struct {
	*Store
	kind   string
	filter url.Values
}

// Changes reads the orders and subscriptions that were modified after since.
//
// The lists are sorted by id and have no upper bound. So a record that changes meanwhile keeps its
// place, and one that joins behind the cursor was modified after this sync began, and is in the next.
func (s *Store) Changes(ctx context.Context, since time.Time, position string, each func(billing.Batch) error) error {
	changed := url.Values{}
	if !since.IsZero() {
		// With a zone in it, the shop would shift the time into its own.
		changed = url.Values{"modified_after": {since.UTC().Format(dateLayout)}, "dates_are_gmt": {"true"}}
	}
	lists := []listing{
		{s, fact.KindOrder, changed},
		{s, fact.KindSubscription, changed},
		{s, fact.KindSubscription, with(changed, "status", "trash")},
	}
	var at cursor
	if json.Unmarshal([]byte(position), &at) != nil || at.List < 0 || at.Page < 1 {
		at = cursor{Page: 1}
	}
	for at.List < len(lists) {
		list := lists[at.List]
		batch, next, err := list.read(ctx, at)
		if list.kind == fact.KindSubscription && isNoRoute(err) {
			return s.Probe(ctx)
		}
		if err != nil {
			return err
		}
		position, err := json.Marshal(next)
		if err != nil {
			return err
		}
		at, batch.Position = next, string(position)
		if err := each(batch); err != nil {
			return err
		}
	}
	return nil
}

func with(query url.Values, name, value string) url.Values {
	query = maps.Clone(query)
	query.Set(name, value)
	return query
}

// read gives the first page that has not been read to its end, and the cursor after it.
func (l listing) read(ctx context.Context, at cursor) (batch billing.Batch, next cursor, err error) {
	p, number, err := l.nextPage(ctx, at)
	if err != nil {
		return batch, at, err
	}
	next = cursor{List: at.List, Page: number + 1, Last: max(at.Last, highest(p.rows))}
	if number < at.Page && len(p.rows) > 0 && next == at {
		return batch, at, fmt.Errorf("the shop gives different %ss for page %d each time; keep caches away from its REST API", l.kind, number)
	}
	if number >= p.pages {
		next = cursor{List: at.List + 1, Page: 1}
	}
	batch.Records = len(p.rows)
	for _, record := range p.rows {
		f, err := l.readRecord(l.kind, record)
		if record.body == nil {
			err = errors.New("the shop fails with status 500 when asked for it")
		}
		switch {
		case err != nil:
			batch.Alerts = append(batch.Alerts, unreadable(l.kind, record.ID, err))
		case f != nil:
			batch.Facts = append(batch.Facts, f)
		}
	}
	return batch, next, nil
}

// leavesNoGapBefore reports whether no id fits between the last record read and the first of rows.
func (c cursor) leavesNoGapBefore(rows []rawRecord) bool {
	return len(rows) > 0 && rows[0].ID != 0 && rows[0].ID <= c.Last+1
}

// nextPage goes back while the page before holds something unread. That happens when
// records that were read have since been trashed or deleted, and the rest have moved up.
func (l listing) nextPage(ctx context.Context, at cursor) (p page[rawRecord], number int, err error) {
	for number, moves := at.Page, 0; ; {
		if p, err = l.records(ctx, number); err != nil || number == 1 || at.leavesNoGapBefore(p.rows) {
			return p, number, err
		}
		before, err := l.ids(ctx, number-1)
		switch {
		case err != nil:
			return p, number, err
		case highest(before.rows) > at.Last, len(before.rows) == 0 && before.pages < number-1:
			number = max(1, min(number-1, before.pages))
		case before.total != p.total && len(p.rows) > 0 && moves < 3:
			moves++ // the list moved between the two requests, so they prove nothing
		default:
			return p, number, nil
		}
	}
}

func highest(rows []rawRecord) (last id) {
	for _, row := range rows {
		last = max(last, row.ID)
	}
	return last
}

func (l listing) ids(ctx context.Context, number int) (page[rawRecord], error) {
	return readPage[rawRecord](ctx, l.api, l.kind+"s", with(l.filter, "_fields", "id"), number)
}

// records reads a page. If that is too much for the shop, or one record makes it crash, it asks for each by itself.
func (l listing) records(ctx context.Context, number int) (page[rawRecord], error) {
	p, failure := readPage[rawRecord](ctx, l.api, l.kind+"s", l.filter, number)
	status := refusalIn(failure).status
	if status != http.StatusInternalServerError && status != http.StatusGatewayTimeout && !errors.Is(failure, errTooLarge) && !isTimeout(failure) {
		return p, failure
	}
	p, err := l.ids(ctx, number)
	if err != nil {
		return p, failure
	}
	p.rows, err = l.oneByOne(ctx, p.rows)
	return p, err
}

// oneByOne leaves without a body the records that crash the shop. So that an outage is never
// taken for that, each must crash it twice, and another must be readable right afterwards.
func (l listing) oneByOne(ctx context.Context, ids []rawRecord) (rows []rawRecord, err error) {
	const maxCrashes = 5
	fetch := func(of id) (record rawRecord, err error) {
		_, err = l.api.do(ctx, get(l.kind+"s/"+of.String(), nil), &record)
		return record, err
	}
	crashed := func(err error) bool { return refusalIn(err).status == http.StatusInternalServerError }
	var sound id
	var suspects []int
	var crash error
	for _, listed := range ids {
		switch record, err := fetch(listed.ID); {
		case err == nil:
			rows, sound = append(rows, record), listed.ID
		case crashed(err) && len(suspects) < maxCrashes:
			suspects, rows, crash = append(suspects, len(rows)), append(rows, rawRecord{entry: listed.entry}), err
		case !isGone(err):
			return nil, err
		}
	}
	if sound == 0 {
		return rows, crash
	}
	for _, i := range suspects {
		record, err := fetch(rows[i].ID)
		if err == nil {
			rows[i] = record
		} else if crashed(err) {
			_, err = fetch(sound)
		}
		if err != nil {
			return nil, err
		}
	}
	return rows, nil
}

func unreadable(kind string, record id, cause error) alert.Alert {
	name := "A WooCommerce " + kind + " without an id"
	if record != 0 {
		name = record.ref(kind).Name(title)
	}
	return alert.Alert{
		Kind: AlertUnreadableRecord, Subject: kind + " " + record.String(), Recurs: true,
		Message: fmt.Sprintf("%s cannot be read, so sync left it out and its license may be missing or out of date: %s. "+
			"Look for a plugin that changes the REST API's answers, then save the %s in the shop.", name, cause, kind),
	}
}
