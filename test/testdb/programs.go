package testdb

import (
	"os"
	"os/exec"
	"path/filepath"
)

// programs are what the private server is made of: MariaDB's, or MySQL's if KEYBRIDGE_TEST_MYSQL names their folder.
type programs struct {
	daemon, installer, client, dumper string
	installOptions, serveOptions      []string
}

func chosen() programs {
	if dir := os.Getenv("KEYBRIDGE_TEST_MYSQL"); dir != "" {
		return programs{
			daemon:         filepath.Join(dir, "mysqld"),
			installer:      filepath.Join(dir, "mysqld"),
			client:         filepath.Join(dir, "mysql"),
			dumper:         filepath.Join(dir, "mysqldump"),
			installOptions: []string{"--initialize-insecure"},
			serveOptions:   []string{"--mysqlx=off"},
		}
	}
	return programs{
		daemon:         "mariadbd",
		installer:      "mariadb-install-db",
		client:         "mariadb",
		dumper:         "mariadb-dump",
		installOptions: []string{"--skip-test-db", "--skip-name-resolve"},
		serveOptions:   []string{"--skip-ssl"},
	}
}

// Client is the private server's program for running SQL.
func Client() string { return chosen().client }

// Dumper is the private server's program for backups.
func Dumper() string { return chosen().dumper }

// find returns a program's path, or "". Debian keeps servers off an ordinary user's PATH.
func find(program string) string {
	for _, name := range []string{program, "/usr/sbin/" + program} {
		if path, err := exec.LookPath(name); err == nil {
			return path
		}
	}
	return ""
}
