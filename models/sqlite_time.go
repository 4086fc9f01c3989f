package models

import (
	"context"
	"database/sql"
	"database/sql/driver"
	"time"
)

// openUTC opens an SQLite pool that stores times as MySQL does: in UTC, to the second, without a zone.
// SQLite compares times as text, so zones must not be mixed; and its driver reads a time
// that has a zone as local time, in which adding a month can cross into summer time.
func openUTC(driverName, source string) (*sql.DB, error) {
	plain, err := sql.Open(driverName, source)
	if err != nil {
		return nil, err
	}
	return sql.OpenDB(utcConnector{driver: plain.Driver(), source: source}), plain.Close()
}

type utcConnector struct {
	driver driver.Driver
	source string
}

func (c utcConnector) Driver() driver.Driver {
	return c.driver
}

func (c utcConnector) Connect(context.Context) (driver.Conn, error) {
	conn, err := c.driver.Open(c.source)
	if err != nil {
		return nil, err
	}
	return utcConn{conn.(sqliteConn)}, nil
}

// sqliteConn is all that the driver's connections offer to database/sql.
type sqliteConn interface {
	driver.Conn
	driver.ConnBeginTx
	driver.ConnPrepareContext
	driver.ExecerContext
	driver.QueryerContext
	driver.Pinger
}

type utcConn struct{ sqliteConn }

func (utcConn) CheckNamedValue(argument *driver.NamedValue) (err error) {
	argument.Value, err = driver.DefaultParameterConverter.ConvertValue(argument.Value)
	if t, ok := argument.Value.(time.Time); ok {
		argument.Value = t.UTC().Format(time.DateTime)
	}
	return err
}
