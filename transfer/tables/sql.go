package tables

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strings"

	"keybridge/config"
	"keybridge/models"
)

// idsAtOnce keeps a statement far below any max_allowed_packet.
const idsAtOnce = 2000

func (s *Shop) quoted(table string) string {
	prefix := s.Tables.Prefix
	if table == "users" || table == "usermeta" {
		prefix = s.usersPrefix
	}
	return "`" + s.Tables.Database + "`.`" + prefix + table + "`"
}

func (s *Shop) read(ctx context.Context, into any, query string, args ...any) error {
	return s.DB.Read(ctx).Raw(query, args...).Scan(into).Error
}

func (s *Shop) try(ctx context.Context, table string) error {
	var none []int
	return s.read(ctx, &none, "SELECT 1 FROM "+s.quoted(table)+" LIMIT 0")
}

func isMissing(err error) bool {
	const noDatabase, noTable = 1049, 1146
	return models.IsMySQLError(err, noDatabase, noTable)
}

func isDenied(err error) bool {
	const databaseDenied, tableDenied, columnDenied = 1044, 1142, 1143
	return models.IsMySQLError(err, databaseDenied, tableDenied, columnDenied)
}

// account is the user and host as which the database server knows us, as a GRANT wants them.
func (s *Shop) account(ctx context.Context) (account string, err error) {
	err = s.read(ctx, &account, "SELECT CURRENT_USER()")
	user, host, _ := strings.Cut(account, "@")
	return fmt.Sprintf("'%s'@'%s'", user, host), err
}

func (s *Shop) count(ctx context.Context, table string) (n int64, err error) {
	err = s.read(ctx, &n, "SELECT COUNT(*) FROM "+s.quoted(table))
	return n, err
}

func (s *Shop) keysAfter(ctx context.Context, after int64, size int) (rows []keyRow, err error) {
	t := s.layout.keys
	err = s.read(ctx, &rows, fmt.Sprintf("SELECT %s FROM %s WHERE %s > ? ORDER BY %[3]s LIMIT ?", t.columns, s.quoted(t.name), t.id), after, size)
	return rows, err
}

// readIn reads the rows that have one of some values in a column. more is a further condition, with its argument.
func readIn[Row any](ctx context.Context, s *Shop, t table, column string, values []int64, more ...any) (all []Row, err error) {
	query, args := fmt.Sprintf("SELECT %s FROM %s WHERE %s IN ?", t.columns, s.quoted(t.name), column), []any{nil}
	if len(more) > 0 {
		query, args = fmt.Sprint(query, " AND ", more[0]), append(args, more[1:]...)
	}
	for chunk := range slices.Chunk(values, idsAtOnce) {
		var rows []Row
		args[0] = chunk
		if err := s.read(ctx, &rows, query+" ORDER BY "+t.id, args...); err != nil {
			return nil, err
		}
		all = append(all, rows...)
	}
	return all, nil
}

func (s *Shop) indexActivations(ctx context.Context) (index activationIndex, err error) {
	t := s.layout.activations
	query := fmt.Sprintf("SELECT %s AS key_id, %s AS id FROM %s WHERE %[2]s > ? ORDER BY %[2]s LIMIT 20000", s.layout.keyOfActivation, t.id, s.quoted(t.name))
	for after := int64(0); ; after = index[len(index)-1].ID {
		var page activationIndex
		if err := s.read(ctx, &page, query, after); err != nil || len(page) == 0 {
			slices.SortFunc(index, func(a, b struct{ KeyID, ID int64 }) int { return cmp.Compare(a.KeyID, b.KeyID) })
			return index, err
		}
		index = append(index, page...)
	}
}

func (s *Shop) credentialRows(ctx context.Context) (rows []credentialRow, err error) {
	t := s.layout.credentials
	err = s.read(ctx, &rows, fmt.Sprintf("SELECT %s FROM %s ORDER BY %s", t.columns, s.quoted(t.name), t.id))
	return rows, err
}

func (s *Shop) spareMasterKeyRows(ctx context.Context) (rows []struct {
	UserID    int64
	MasterKey string
}, err error) {
	err = s.read(ctx, &rows, fmt.Sprintf(`SELECT user_id, meta_value AS master_key FROM %s
		WHERE meta_key = 'wc_am_master_api_key' AND TRIM(meta_value) <> '' AND user_id NOT IN (
			SELECT user_id FROM %s UNION SELECT user_id FROM %[1]s WHERE meta_key = 'wc_am_master_api_key_status' AND meta_value = 'disabled')`,
		s.quoted("usermeta"), s.quoted(s.layout.keys.name)))
	return rows, err
}

func (s *Shop) option(ctx context.Context, name string) (value string, err error) {
	if s.readable["options"] {
		err = s.read(ctx, &value, "SELECT option_value FROM "+s.quoted("options")+" WHERE option_name = ?", name)
	}
	return value, err
}

// part is some of what WordPress knows of users or orders: columns of one table, or with meta, rows of a table of meta values.
type part struct {
	table, id string
	columns   map[string]string // by the names that they get
	only      string            // a condition
	meta      []string
}

func (s *Shop) users(ctx context.Context, ids []int64) (details, error) {
	return s.details(ctx, ids,
		part{table: "users", id: "ID", columns: map[string]string{"email": "user_email"}},
		part{table: "usermeta", id: "user_id", meta: []string{
			"first_name", "last_name", "billing_first_name", "billing_last_name", "billing_company", "wc_am_master_api_key_status",
		}})
}

func (s *Shop) ordersInOwnTables(ctx context.Context, ids []int64) (details, error) {
	return s.details(ctx, ids,
		part{table: "wc_orders", id: "id", columns: map[string]string{"status": "status", "_billing_email": "billing_email", "modified": "date_updated_gmt"}},
		part{table: "wc_orders_meta", id: "order_id", meta: []string{"_schedule_next_payment", "_schedule_end"}},
		part{table: "wc_order_addresses", id: "order_id", only: "address_type = 'billing'", columns: map[string]string{
			"_billing_first_name": "first_name", "_billing_last_name": "last_name", "_billing_company": "company",
		}})
}

func (s *Shop) ordersInPosts(ctx context.Context, ids []int64) (details, error) {
	return s.details(ctx, ids,
		part{table: "posts", id: "ID", only: "post_type IN ('shop_order', 'shop_subscription')", columns: map[string]string{"status": "post_status", "modified": "post_modified_gmt"}},
		part{table: "postmeta", id: "post_id", meta: []string{
			"_billing_email", "_billing_first_name", "_billing_last_name", "_billing_company", "_schedule_next_payment", "_schedule_end",
		}})
}

func (s *Shop) details(ctx context.Context, ids []int64, parts ...part) (details, error) {
	type detail struct {
		OfID        int64
		Name, Value string
	}
	found := details{}
	for _, p := range slices.DeleteFunc(parts, func(p part) bool { return !s.readable[p.table] }) {
		selections := map[string][]any{}
		for name, column := range p.columns {
			selections[fmt.Sprintf("'%s' AS name, CAST(%s AS CHAR) AS value", name, column)] = []any{cmp.Or(p.only, "TRUE")}
		}
		if p.meta != nil {
			selections["meta_key AS name, meta_value AS value"] = []any{"meta_key IN ?", p.meta}
		}
		for columns, condition := range selections {
			rows, err := readIn[detail](ctx, s, table{p.table, p.id, p.id + " AS of_id, " + columns}, p.id, ids, condition...)
			if err != nil {
				return nil, err
			}
			for _, row := range rows {
				if found[row.OfID] == nil {
					found[row.OfID] = map[string]string{}
				}
				found[row.OfID][row.Name] = row.Value
			}
		}
	}
	return found, nil
}

// Find lists the license plugins whose tables a MySQL server lets us see.
func Find(ctx context.Context, db *models.DB) (found []Source, err error) {
	for _, plugin := range []config.Protocol{config.APIManager, config.LMFWC, config.DLM} {
		name := layoutOf(plugin).keys.name
		var places []struct{ Place string }
		err := db.Read(ctx).Raw("SELECT CONCAT(table_schema, '.', table_name) AS place FROM information_schema.tables WHERE RIGHT(table_name, ?) = ? ORDER BY 1",
			len(name), name).Scan(&places).Error
		if err != nil {
			return nil, err
		}
		for _, row := range places {
			if tables, err := config.ParseTables(strings.TrimSuffix(row.Place, name)); err == nil {
				found = append(found, Source{Plugin: plugin, DB: db, Tables: tables})
			}
		}
	}
	return found, nil
}
