package testdb

import (
	"cmp"
	"context"
	"crypto/rand"
	"database/sql"
	"errors"
	"fmt"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"time"

	"github.com/go-sql-driver/mysql"
)

const user = "keybridge_test"

var errExited = errors.New("the server exited")

// server is a database server that belongs to this process, with its files in a temporary folder.
type server struct {
	programs programs
	extra    []string // options of the test that owns it
	dir      string
	data     string // the folder of its tables, which is in dir unless they are kept
	addr     string
	password string
	db       *sql.DB
	process  *os.Process
	exited   chan struct{}
	unwatch  func()
}

func start(extra ...string) (*server, error) {
	return startOn("", extra...)
}

// startOn starts a server whose tables are kept in a folder, unless that is "".
func startOn(kept string, extra ...string) (*server, error) {
	newDir := tempDir
	if shared.durable {
		newDir = func() (string, error) { return os.MkdirTemp("", "keybridge-testdb-") }
	}
	dir, err := newDir()
	if err != nil {
		return nil, err
	}
	s := &server{programs: chosen(), extra: extra, dir: dir, data: cmp.Or(kept, filepath.Join(dir, "data")), password: rand.Text()}
	if err = s.install(); err == nil {
		// Another process can take the port between our finding it and the server's binding it.
		for range 3 {
			if err = s.launch(); !errors.Is(err, errExited) {
				break
			}
		}
	}
	if err != nil {
		s.stop()
		return nil, err
	}
	return s, nil
}

// options are shared by the installer and the server. They trade durability for speed.
func (s *server) options(more ...string) []string {
	options := []string{
		"--no-defaults",
		"--datadir=" + s.data,
		"--tmpdir=" + s.dir,
		"--innodb-buffer-pool-size=64M",
		"--innodb-log-file-size=16M",
		"--innodb-flush-log-at-trx-commit=0",
		"--innodb-doublewrite=0",
		"--sync-binlog=0",
		"--innodb-file-per-table=0",
		"--innodb-use-native-aio=0",
		"--innodb-autoextend-increment=8",
	}
	if shared.durable {
		options = options[:3]
	}
	if os.Geteuid() == 0 {
		options = append(options, "--user=root")
	}
	return append(options, more...)
}

func (s *server) install() error {
	if _, err := os.Stat(filepath.Join(s.data, "mysql")); err != nil {
		out, err := exec.Command(find(s.programs.installer), s.options(s.programs.installOptions...)...).CombinedOutput()
		if err != nil {
			return fmt.Errorf("%s: %w\n%s", s.programs.installer, err, out)
		}
	}
	// A password keeps the machine's other users out of a server that may run as root.
	grant := fmt.Sprintf(`CREATE USER IF NOT EXISTS %[1]s@'127.0.0.1' IDENTIFIED BY '%[2]s';
ALTER USER %[1]s@'127.0.0.1' IDENTIFIED BY '%[2]s';
GRANT ALL ON *.* TO %[1]s@'127.0.0.1' WITH GRANT OPTION;
`, user, s.password)
	return os.WriteFile(filepath.Join(s.dir, "init.sql"), []byte(grant), 0o600)
}

func (s *server) launch() error {
	s.kill()
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		return err
	}
	s.addr = listener.Addr().String()
	if err := listener.Close(); err != nil {
		return err
	}
	return s.run()
}

// run starts the server at its address.
func (s *server) run() (err error) {
	_, port, _ := net.SplitHostPort(s.addr)
	logPath := filepath.Join(s.dir, "error.log")
	cmd := exec.Command(find(s.programs.daemon), s.options(append(slices.Concat(s.programs.serveOptions, s.extra),
		"--bind-address=127.0.0.1",
		"--port="+port,
		"--socket="+filepath.Join(s.dir, "sock"),
		"--pid-file="+filepath.Join(s.dir, "pid"),
		"--init-file="+filepath.Join(s.dir, "init.sql"),
		"--log-error="+logPath,
		"--skip-name-resolve",
		"--max-connections=1000",
		// Awkward defaults, so that tests fail if the product relies on the server's.
		"--default-time-zone=+05:30",
		"--character-set-server=latin1",
		"--collation-server=latin1_swedish_ci",
	)...)...)
	if err := cmd.Start(); err != nil {
		return err
	}
	exited := make(chan struct{})
	s.process, s.exited = cmd.Process, exited
	go func() {
		_ = cmd.Wait()
		close(exited)
	}()
	if s.unwatch, err = watch(cmd.Process.Pid, s.dir); err != nil {
		return err
	}
	if err := s.connect(); err != nil {
		log, _ := os.ReadFile(logPath)
		return fmt.Errorf("%w\n%s", err, log)
	}
	return nil
}

func (s *server) connect() error {
	cfg := mysql.NewConfig()
	cfg.User, cfg.Passwd, cfg.Net, cfg.Addr = user, s.password, "tcp", s.addr
	cfg.Logger = &mysql.NopLogger{}
	connector, err := mysql.NewConnector(cfg)
	if err != nil {
		return err
	}
	s.db = sql.OpenDB(connector)
	deadline := time.After(2 * time.Minute)
	for {
		ctx, cancel := context.WithTimeout(context.Background(), 2*time.Second)
		err := s.db.PingContext(ctx)
		cancel()
		if err == nil {
			return nil
		}
		select {
		case <-s.exited:
			return errExited
		case <-deadline:
			return fmt.Errorf("the server does not answer: %w", err)
		case <-time.After(20 * time.Millisecond):
		}
	}
}

// drop first ends the database's connections, as a transaction that a failed test left open would block it.
func (s *server) drop(name string) error {
	rows, err := s.db.Query("SELECT id FROM information_schema.processlist WHERE db = ?", name)
	if err != nil {
		return err
	}
	defer func() { _ = rows.Close() }()
	for rows.Next() {
		var id int64
		if err := rows.Scan(&id); err != nil {
			return err
		}
		_, _ = s.db.Exec(fmt.Sprintf("KILL %d", id)) // It may have ended by itself.
	}
	if err := rows.Err(); err != nil {
		return err
	}
	_, err = s.db.Exec("DROP DATABASE IF EXISTS " + name)
	return err
}

func (s *server) kill() {
	if s.db != nil {
		_ = s.db.Close()
	}
	if s.unwatch != nil {
		s.unwatch()
	}
	if s.process != nil {
		_ = s.process.Kill()
		<-s.exited
	}
	s.db, s.unwatch, s.process = nil, nil, nil
}

func (s *server) stop() {
	s.kill()
	_ = os.RemoveAll(s.dir)
}
