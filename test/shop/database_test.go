//go:build unix

package shop_test

import (
	"net/url"
	"os/exec"
	"strings"
	"testing"

	"keybridge/test/testdb"
)

// database is a shop's own, on the tests' private MariaDB server.
type database struct {
	t       *testing.T
	address *url.URL
}

func newDatabase(t *testing.T) database {
	t.Helper()
	address, err := url.Parse(testdb.MariaDB(t)["KEYBRIDGE_DATABASE_URL"])
	if err != nil {
		t.Fatal(err)
	}
	return database{t: t, address: address}
}

func (d database) load(sql string) {
	d.t.Helper()
	d.run(testdb.Client(), sql)
}

// dump gives the shop's whole database as SQL, with each row on a line.
func (s *shop) dump() string {
	s.t.Helper()
	return s.database.run(testdb.Dumper(), "", "--single-transaction", "--skip-extended-insert", "--skip-add-locks", "--skip-disable-keys")
}

func (d database) run(program, input string, flags ...string) string {
	d.t.Helper()
	secret, _ := d.address.User.Password()
	cmd := exec.Command(program, "--no-defaults", "--default-character-set=utf8mb4",
		"--host="+d.address.Hostname(), "--port="+d.address.Port(), "--user="+d.address.User.Username(), "--password="+secret)
	cmd.Args = append(append(cmd.Args, flags...), strings.TrimPrefix(d.address.Path, "/"))
	var complaints strings.Builder
	cmd.Stdin, cmd.Stderr = strings.NewReader(input), &complaints
	out, err := cmd.Output()
	if err != nil {
		d.t.Fatalf("%s: %v: %s", program, err, &complaints)
	}
	return string(out)
}
