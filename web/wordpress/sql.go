package wordpress

import (
	"context"
	"errors"
	"fmt"

	"github.com/go-sql-driver/mysql"
)

func (u *Users) table(name string) string {
	return "`" + u.tables.Database + "`.`" + u.tables.Prefix + name + "`"
}

// condition picks users by one value.
type condition string

const (
	byID           condition = "u.ID = ?"
	byLogin        condition = "u.user_login = ?"
	byEmail        condition = "u.user_email = ?"
	byCapabilities condition = "m.meta_value IN ?"
)

func (u *Users) find(ctx context.Context, where condition, value any) (found []user, err error) {
	query := fmt.Sprintf(`SELECT u.ID AS id, u.user_login AS login, u.user_pass AS hash, COALESCE(m.meta_value, '') AS capabilities
		FROM %s u LEFT JOIN %s m ON m.user_id = u.ID AND m.meta_key = ? WHERE %s`, u.table("users"), u.table("usermeta"), where)
	err = u.read(ctx, &found, query, u.tables.Prefix+"capabilities", value)
	return found, err
}

func (u *Users) newestHash(ctx context.Context) (newest string, err error) {
	err = u.read(ctx, &newest, "SELECT user_pass FROM "+u.table("users")+" ORDER BY ID DESC LIMIT 1")
	return newest, err
}

func (u *Users) option(ctx context.Context, name string) (value string, err error) {
	err = u.read(ctx, &value, "SELECT option_value FROM "+u.table("options")+" WHERE option_name = ?", name)
	return value, err
}

func (u *Users) capabilitySets(ctx context.Context) (sets []string, err error) {
	err = u.read(ctx, &sets, "SELECT DISTINCT COALESCE(meta_value, '') FROM "+u.table("usermeta")+" WHERE meta_key = ?", u.tables.Prefix+"capabilities")
	return sets, err
}

// account is the user and host as which the database server knows us.
func (u *Users) account(ctx context.Context) (account string, err error) {
	err = u.read(ctx, &account, "SELECT CURRENT_USER()")
	return account, err
}

type columns struct{ table, names string }

func neededColumns() []columns {
	return []columns{
		{"users", "ID, user_login, user_email, user_pass"}, {"usermeta", "user_id, meta_key, meta_value"}, {"options", "option_name, option_value"},
	}
}

func (u *Users) tryReading(ctx context.Context, need columns) error {
	var none []map[string]any
	return u.read(ctx, &none, fmt.Sprintf("SELECT %s FROM %s LIMIT 0", need.names, u.table(need.table)))
}

func (u *Users) read(ctx context.Context, into any, query string, args ...any) error {
	if err := u.db.Read(ctx).Raw(query, args...).Scan(into).Error; err != nil {
		return fmt.Errorf("read WordPress's tables: %w", err)
	}
	return nil
}

// The database server's numbers for errors.
const (
	tableDenied         = 1142
	columnDenied        = 1143
	outsideCharacterSet = 1267 // as an emoji is for an old table, in which no user has one
)

func errorNumber(err error) uint16 {
	if failure, ok := errors.AsType[*mysql.MySQLError](err); ok {
		return failure.Number
	}
	return 0
}
