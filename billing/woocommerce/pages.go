package woocommerce

import (
	"context"
	"maps"
	"net/url"
	"strconv"
)

// pageSize is half of what the API allows, because shared hosts take seconds to build a hundred orders.
const pageSize = 50

// page is one page of a list, lowest id first.
type page[T any] struct {
	rows  []T
	pages int    // how many the list has
	total string // how many rows it has, as the shop wrote it
}

func readPage[T any](ctx context.Context, c *client, route string, filter url.Values, number int) (p page[T], err error) {
	query := url.Values{"orderby": {"id"}, "order": {"asc"}, "per_page": {strconv.Itoa(pageSize)}, "page": {strconv.Itoa(number)}}
	maps.Copy(query, filter)
	header, err := c.do(ctx, get(route, query), &p.rows)
	if err != nil {
		return p, err
	}
	// A short page need not be the last: the shop counts rows before it drops those that it may not show.
	if pages, err := strconv.Atoi(header.Get("X-WP-TotalPages")); err == nil {
		p.pages, p.total = pages, header.Get("X-WP-Total")
	} else if len(p.rows) == 0 {
		p.pages = number - 1
	} else {
		p.pages = number + 1
	}
	return p, nil
}

// readAll reads a list that fits in memory. It ends at a page with nothing new, in case a route does not page at all.
func readAll[T interface{ key() id }](ctx context.Context, c *client, route string, filter url.Values) ([]T, error) {
	var rows []T
	seen := map[id]bool{}
	for number := 1; ; number++ {
		p, err := readPage[T](ctx, c, route, filter, number)
		if err != nil {
			return nil, err
		}
		before := len(rows)
		for _, row := range p.rows {
			if !seen[row.key()] {
				seen[row.key()], rows = true, append(rows, row)
			}
		}
		if number >= p.pages || len(p.rows) > 0 && len(rows) == before {
			return rows, nil
		}
	}
}

// entry is any row of a list.
type entry struct{ ID id }

func (e entry) key() id { return e.ID }
