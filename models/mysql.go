package models

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"time"

	"github.com/go-sql-driver/mysql"
	gormmysql "gorm.io/driver/mysql"
	"gorm.io/gorm"

	"keybridge/config"
)

// silenceTimeout gives up a connection that has died without a word, as in a failover. Jobs and commits have no other deadline.
const silenceTimeout = 30 * time.Second

// openMySQL is told what its errors call the setting.
func openMySQL(ctx context.Context, database config.Database, setting string) (*DB, error) {
	target := database.MySQL
	cfg := mysql.NewConfig()
	cfg.User, cfg.Passwd, cfg.DBName, cfg.TLSConfig = target.User, target.Password, target.Name, target.TLS
	cfg.Net, cfg.Addr = "tcp", target.Addr
	if target.Socket != "" {
		cfg.Net, cfg.Addr = "unix", target.Socket
	}
	// This is said again after the handshake, which a server may ignore or init_connect undo.
	if err := cfg.Apply(mysql.Charset("utf8mb4", "utf8mb4_bin")); err != nil {
		return nil, err
	}
	cfg.ParseTime = true
	cfg.ClientFoundRows = true   // count matched rows, as SQLite does
	cfg.InterpolateParams = true // one round trip for a statement instead of three
	cfg.MaxAllowedPacket = 0     // ask the server
	cfg.Timeout = 5 * time.Second
	cfg.Logger = &mysql.NopLogger{}
	cfg.Params = sessionVariables()
	connections := &share{usual: database.MaxConnections}
	patient, err := newConnector(cfg, connections)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", setting, err)
	}
	cfg.ReadTimeout, cfg.WriteTimeout = silenceTimeout, silenceTimeout
	connector, err := newConnector(cfg, connections)
	if err != nil {
		return nil, err
	}
	// A migration may take long, so it has a connection of its own for as long as it runs.
	migrations, pool := sql.OpenDB(patient), sql.OpenDB(connector)
	migrations.SetMaxIdleConns(0)
	pool.SetConnMaxIdleTime(silenceTimeout / 2) // sooner than another process stops waiting for one
	connections.pool = pool

	if err := connections.reach(ctx); err != nil {
		_, _ = pool.Close(), migrations.Close()
		remedy := "check " + setting
		if isConnectionLimit(err) {
			remedy = "stop what holds the connections, or raise max_user_connections or max_connections"
		}
		return nil, fmt.Errorf("cannot reach the database %s at %s: %w; %s", cfg.DBName, cfg.Addr, err, remedy)
	}
	handle, err := gorm.Open(gormmysql.New(gormmysql.Config{Conn: pool, SkipInitializeWithVersion: true}), gormConfig())
	if err != nil {
		return nil, errors.Join(err, pool.Close(), migrations.Close())
	}
	return &DB{reader: handle, writer: handle, pools: []*sql.DB{migrations, pool}, dialect: dialect{
		name: "mysql",
		groundwork: []string{
			`CREATE TABLE IF NOT EXISTS kb_leases (
				name VARCHAR(191) NOT NULL PRIMARY KEY, holder VARCHAR(64) NOT NULL, ends_ms BIGINT NOT NULL
			) ENGINE=InnoDB DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_bin`,
			// Goose would create its table with the server's default engine, and if cut off before the first row, never start again.
			`CREATE TABLE IF NOT EXISTS kb_migrations (
				id BIGINT NOT NULL AUTO_INCREMENT PRIMARY KEY, version_id BIGINT NOT NULL,
				is_applied BOOLEAN NOT NULL, tstamp DATETIME DEFAULT CURRENT_TIMESTAMP
			) ENGINE=InnoDB DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_bin`,
			`INSERT IGNORE INTO kb_migrations (id, version_id, is_applied) VALUES (1, 0, TRUE)`,
		},
		// What a transaction reads after it has waited for a lock must be what the lock's last holder wrote.
		txOptions:  &sql.TxOptions{Isolation: sql.LevelReadCommitted},
		isConflict: isMySQLConflict,
	}}, nil
}

func isMySQLConflict(err error) bool {
	const recordChanged, duplicate, lockTimeout, deadlock = 1020, 1062, 1205, 1213
	return IsMySQLError(err, recordChanged, duplicate, lockTimeout, deadlock)
}
