package models

import (
	"errors"
	"slices"
	"strings"
	"syscall"

	"github.com/go-sql-driver/mysql"
)

// This file tells the databases' errors apart.

// IsMySQLError reports whether the server answered with one of these numbers.
func IsMySQLError(err error, numbers ...uint16) bool {
	failure, ok := errors.AsType[*mysql.MySQLError](err)
	return ok && slices.Contains(numbers, failure.Number)
}

func isSQLiteError(err error, codes ...int) bool {
	var failure interface{ Code() int }
	return errors.As(err, &failure) && slices.Contains(codes, failure.Code()&0xff)
}

func isConnectionLimit(err error) bool {
	const ofServer, ofEachUser, ofAccount = 1040, 1203, 1226
	// An account's limits for each hour have the same number, and waiting does not help with them.
	return IsMySQLError(err, ofServer, ofEachUser) || IsMySQLError(err, ofAccount) && strings.Contains(err.Error(), "max_user_connections")
}

func isStatementLogging(err error) bool {
	const needsRowLogging = 1665
	return IsMySQLError(err, needsRowLogging)
}

func isDenied(err error) bool {
	const toDatabase, toTable = 1044, 1142
	return IsMySQLError(err, toDatabase, toTable)
}

// remedyForWrites says what to do about an error that any other write would meet too. For other errors it gives "".
func remedyForWrites(err error) string {
	const (
		sqliteReadOnly, sqliteIO, sqliteFull               = 8, 10, 13
		fileWrite, diskFull, engineError, tableFull        = 3, 1021, 1030, 1114
		tableReadOnly, serverReadOnly, readOnlyTransaction = 1036, 1290, 1792
		readOnlyMode                                       = 1836
	)
	switch {
	case isSQLiteError(err, sqliteFull, sqliteIO), errors.Is(err, syscall.ENOSPC):
		return "free some space on the disk of KEYBRIDGE_DATA_DIR, or check that disk"
	case isSQLiteError(err, sqliteReadOnly):
		return "let Keybridge's user write to KEYBRIDGE_DATA_DIR and the files in it"
	case IsMySQLError(err, fileWrite, diskFull, engineError, tableFull):
		return "free some space on the database server, or raise the database's quota"
	case IsMySQLError(err, tableReadOnly, serverReadOnly, readOnlyTransaction, readOnlyMode):
		return "turn read_only off on the database server, or point KEYBRIDGE_DATABASE_URL at the primary"
	case isDenied(err):
		return "the database user needs SELECT, INSERT, UPDATE, DELETE, CREATE, ALTER and INDEX, which some hosts take from a database that is over its quota"
	}
	return ""
}
