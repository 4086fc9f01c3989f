package transfer

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"

	"keybridge/billing"
	"keybridge/config"
	"keybridge/lifecycle"
	"keybridge/lifecycle/catalog"
	"keybridge/models"
	"keybridge/transfer/tables"
)

// keysAtOnce is how many keys are read together, and stored in one transaction.
const keysAtOnce = 2000

// mover is an import from the tables of a shop's license plugin.
type mover struct {
	shop     *tables.Shop
	options  Options
	licenses *lifecycle.Service
	payments *billing.Service
	catalog  *catalog.Catalog
	report   *Report

	census    census
	itemNames map[models.ItemName]bool
}

// Move brings in the licenses of a plugin's tables, and what has changed in those that it has brought before. Then it turns the
// plugin's protocol on. Its errors are as Import's. options.Progress is told how many keys have been read of report.Rows.
func Move(ctx context.Context, licenses *lifecycle.Service, payments *billing.Service, source tables.Source, options Options, report *Report) (err error) {
	m := &mover{options: options, licenses: licenses, payments: payments, report: report, itemNames: map[models.ItemName]bool{}}
	if m.catalog, err = filledCatalog(ctx, licenses); err != nil {
		return err
	}
	if m.shop, err = tables.Open(ctx, source); err != nil {
		return err
	}
	report.Format, report.UnreadTables = source.Plugin.Title(), m.shop.Unread
	if report.Rows, err = m.shop.Count(ctx); err != nil {
		return err
	}
	clients, err := m.readClients(ctx)
	if err != nil {
		return err
	}
	if err := m.check(ctx); err != nil {
		return err
	}
	if err := m.pass(ctx, Storing, func(keys []tables.Key) error { return m.store(ctx, keys) }); err != nil {
		return err
	}
	if err := m.suspendDeleted(ctx); err != nil || options.DryRun {
		return err
	}
	// This comes last, because a client would take a key that is not here yet for an invalid one.
	clients.ItemNames = slices.Collect(maps.Keys(m.itemNames))
	return licenses.AdmitClients(ctx, clients)
}

// readClients also compares the tables with what an earlier import found in them.
func (m *mover) readClients(ctx context.Context) (clients lifecycle.Clients, err error) {
	clients = lifecycle.Clients{Protocol: m.shop.Protocol, Place: m.shop.Tables.String()}
	earlier, err := m.licenses.EarlierImport(ctx, m.shop.Plugin, clients.Place)
	if err != nil {
		return clients, err
	}
	if earlier.Protocol == config.LMFWC {
		clients.Protocol = earlier.Protocol // no shop goes back to 2.2; its table of activations has been dropped
	}
	if clients.Credentials, err = m.shop.Credentials(ctx); err != nil {
		return clients, err
	}
	r := m.report
	r.Protocol, r.Credentials = clients.Protocol, len(clients.Credentials)
	r.LacksTokens = isEmptied(int(earlier.LiveTokens)-m.shop.CountActivations(), int(earlier.LiveTokens), m.shop.CountActivations())
	for _, key := range earlier.ConsumerKeys {
		if r.Credentials > 0 && !slices.ContainsFunc(clients.Credentials, func(c models.Credential) bool { return c.KeyHash == key }) {
			r.Revoked++
		}
	}
	clients.MasterKeys, err = m.shop.SpareMasterKeys(ctx)
	return clients, err
}

// isEmptied reports whether a table has lost too many of its rows for those to be an admin's verdicts.
// The plugin has been removed then, or these are other tables.
func isEmptied(lost, had, rowsLeft int) bool {
	return lost > 1 && lost > had/2 || lost > 0 && rowsLeft == 0
}

func filledCatalog(ctx context.Context, licenses *lifecycle.Service) (*catalog.Catalog, error) {
	current, err := licenses.Catalog(ctx)
	if err == nil && len(current.Products) == 0 {
		err = errors.New("the catalog is empty; run keybridge catalog apply first")
	}
	return current, err
}

func (m *mover) pass(ctx context.Context, pass Pass, each func([]tables.Key) error) error {
	read := int64(0)
	return m.shop.EachPage(ctx, keysAtOnce, func(keys []tables.Key) error {
		if read += int64(len(keys)); m.options.Progress != nil {
			m.options.Progress(pass, read)
		}
		return each(keys)
	})
}

func (m *mover) remark(rowID int64, format string, args ...any) Remark {
	return Remark{Table: m.shop.KeysTable(), Line: int(rowID), Text: fmt.Sprintf(format, args...)}
}

func (m *mover) store(ctx context.Context, page []tables.Key) error {
	keys, err := m.whole(ctx, slices.DeleteFunc(page, func(key tables.Key) bool { return !m.takes(key) }))
	if err != nil || len(keys) == 0 {
		return err
	}
	batch := make([]lifecycle.Imported, len(keys))
	for i, key := range keys {
		batch[i] = m.licenseOf(key)
	}
	outcomes, err := storeOrForesee(ctx, m.licenses, m.payments, m.options, batch)
	for i, outcome := range outcomes {
		m.count(keys[i], batch[i], outcome)
	}
	return err
}

// whole completes keys, and joins to each the later rows that have it too.
func (m *mover) whole(ctx context.Context, keys []tables.Key) ([]tables.Key, error) {
	if err := m.shop.Complete(ctx, keys); err != nil {
		return nil, err
	}
	for i, key := range keys {
		twins, err := m.shop.Keys(ctx, m.census.twins[key.ID])
		if err == nil {
			err = m.shop.Complete(ctx, twins)
		}
		if err != nil {
			return nil, err
		}
		for _, twin := range twins {
			keys[i] = joined(keys[i], twin)
		}
	}
	return keys, nil
}

func (m *mover) count(key tables.Key, l lifecycle.Imported, outcome lifecycle.ImportOutcome) {
	r := m.report
	if !r.count(l, outcome, func(_ field, format string, args ...any) Remark { return m.remark(key.ID, format, args...) }) {
		return
	}
	r.UnnamedSites += l.Moved.UnnamedSites
	if key.EmptyDate {
		r.Noted.add(m.remark(key.ID, "its expiry is 0000-00-00, which the plugin takes for a past one, so it comes in expired"))
	}
	if l.Moved.TermIsGuess {
		r.GuessedTerms++
	}
}

// suspendDeleted suspends the licenses whose keys have been deleted from the tables since the last import.
func (m *mover) suspendDeleted(ctx context.Context) error {
	var deleted []lifecycle.Unended
	all := 0
	for after := int64(0); ; {
		page, err := m.licenses.UnendedMoves(ctx, m.shop.Plugin, m.shop.Tables.String(), after)
		if err != nil {
			return err
		}
		if len(page) == 0 {
			break
		}
		all, after = all+len(page), page[len(page)-1].LicenseID
		deleted = append(deleted, slices.DeleteFunc(page, m.census.has)...)
	}
	if isEmptied(len(deleted), all, int(m.report.Rows)) {
		m.report.Vanished = len(deleted)
		return nil
	}
	for chunk := range slices.Chunk(deleted, 200) {
		ids := make([]int64, len(chunk))
		for i, l := range chunk {
			ids[i] = l.LicenseID
			m.report.Deleted.add(m.remark(l.RowID, "its key is gone, so license %d is suspended", l.LicenseID))
		}
		if !m.options.DryRun {
			if err := m.licenses.SuspendDeleted(ctx, m.options.Cause, ids); err != nil {
				return err
			}
		}
	}
	return nil
}
