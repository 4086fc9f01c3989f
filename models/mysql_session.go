package models

import (
	"context"
	"database/sql/driver"
	"errors"

	"github.com/go-sql-driver/mysql"
)

// sessionVariables replace the defaults that a host may have set, globally or by init_connect. None needs a privilege.
func sessionVariables() map[string]string {
	return map[string]string{
		"time_zone":                "'+00:00'",
		"sql_mode":                 "'STRICT_ALL_TABLES,NO_ENGINE_SUBSTITUTION'",
		"innodb_lock_wait_timeout": "10",
		"autocommit":               "1",          // or a read would begin a transaction, and see nothing new from then on
		"completion_type":          "'NO_CHAIN'", // or a commit would
		"wait_timeout":             "3600",       // it also counts between the statements of a transaction
		"sql_auto_is_null":         "0",
		"sql_big_selects":          "1",
		"sql_safe_updates":         "0",
		"sql_select_limit":         "18446744073709551615",
	}
}

// sessionConnector sets the isolation level outside transactions, whose variable has no name that all servers know.
// A lower one could put an uncommitted row into the cache, or keep a migration from writing under statement logging.
type sessionConnector struct {
	driver.Connector
}

func (c sessionConnector) Connect(ctx context.Context) (driver.Conn, error) {
	conn, err := c.Connector.Connect(ctx)
	if err != nil {
		return nil, err
	}
	if _, err := conn.(driver.ExecerContext).ExecContext(ctx, "SET SESSION TRANSACTION ISOLATION LEVEL REPEATABLE READ", nil); err != nil {
		return nil, errors.Join(err, conn.Close())
	}
	return conn, nil
}

func newConnector(cfg *mysql.Config, share *share) (driver.Connector, error) {
	plain, err := mysql.NewConnector(cfg)
	return waitingConnector{Connector: sessionConnector{plain}, share: share}, err
}
