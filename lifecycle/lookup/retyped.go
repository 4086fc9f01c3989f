package lookup

import (
	"context"
	"crypto/sha256"

	"keybridge/lifecycle/license"
)

// maxRetyped bounds the mistyped keys that are remembered. One that is forgotten costs a query.
const maxRetyped = 10_000

// retyped is what a mistyped key turned out to mean.
type retyped struct {
	meant [sha256.Size]byte
	// An import may bring a key that is spelled like the mistyped one, so any newer license calls for another look.
	newestLicense uint64
}

// readTyped finds the license of a key that is not in the cache as it was typed.
func (c *Cache) readTyped(ctx context.Context, key string, hash [sha256.Size]byte) (license.License, error) {
	ctx, cancel := context.WithTimeout(ctx, RequestPatience)
	defer cancel()
	newest := c.newestLicense.Load()
	earlier, wasRetyped := c.retyped.GetIfPresent(hash)
	if wasRetyped && earlier.newestLicense == newest {
		return c.byHash(ctx, earlier.meant)
	}
	l, err := c.readLicense(ctx, hash)
	switch {
	case err != nil && wasRetyped: // the site goes on validating while the database is down
		return c.byHash(ctx, earlier.meant)
	case wasRetyped && l.Known():
		c.retyped.Invalidate(hash)
		return l, nil
	case err != nil, l.Known():
		return l, err
	}
	for _, meant := range license.KeysMeantBy(key, c.licenses.KnownCatalog().Products) {
		if l, err = c.byHash(ctx, license.KeyID(meant)); err != nil {
			return l, err
		}
		if l.Known() {
			c.retyped.Set(hash, retyped{meant: l.KeyID, newestLicense: newest})
			break
		}
	}
	return l, nil
}

func (c *Cache) byHash(ctx context.Context, hash [sha256.Size]byte) (license.License, error) {
	if l, found := c.cached(hash); found {
		return l, nil
	}
	return c.readLicense(ctx, hash)
}
