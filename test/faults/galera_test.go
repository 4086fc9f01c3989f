//go:build galera

package faults

import (
	"database/sql"
	"fmt"
	"net"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"sync"
	"testing"

	_ "github.com/go-sql-driver/mysql"

	"keybridge/test/testdb"
	"keybridge/test/testkit"
)

const galeraLibrary = "/usr/lib/galera/libgalera_smm.so"

// member is one MariaDB server of a cluster on loopback.
type member struct {
	dir                       string
	port, group, catchUp, sst int
	server                    *exec.Cmd
	db                        *sql.DB
}

func freePort(t *testing.T) int {
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	defer func() { _ = listener.Close() }()
	return listener.Addr().(*net.TCPAddr).Port
}

func (m *member) options() []string {
	options := []string{"--no-defaults", "--datadir=" + filepath.Join(m.dir, "data"), "--innodb-log-file-size=16M"}
	if os.Geteuid() == 0 {
		options = append(options, "--user=nobody") // rsync's server, which copies the data to a new member, will not write as root
	}
	return options
}

func (m *member) start(t *testing.T, peers []string, more ...string) {
	m.server = exec.Command("/usr/sbin/mariadbd", append(append(m.options(),
		"--bind-address=127.0.0.1", fmt.Sprint("--port=", m.port), "--socket="+filepath.Join(m.dir, "sock"), "--log-error="+filepath.Join(m.dir, "error.log"),
		"--binlog-format=ROW", "--innodb-autoinc-lock-mode=2", "--wsrep-on", "--wsrep-provider="+galeraLibrary,
		"--wsrep-cluster-address=gcomm://"+strings.Join(peers, ","), fmt.Sprint("--wsrep-node-address=127.0.0.1:", m.group),
		"--wsrep-node-name="+filepath.Base(m.dir), fmt.Sprint("--wsrep-sst-receive-address=127.0.0.1:", m.sst), "--wsrep-sst-method=rsync", "--wsrep-sync-wait=1",
		fmt.Sprintf("--wsrep-provider-options=gmcast.listen_addr=tcp://127.0.0.1:%d;ist.recv_addr=127.0.0.1:%d;gcache.size=16M", m.group, m.catchUp),
	), more...)...)
	if err := m.server.Start(); err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() {
		m.kill()
		if log, _ := os.ReadFile(filepath.Join(m.dir, "error.log")); t.Failed() {
			t.Logf("%s", log[max(len(log)-3000, 0):])
		}
	})
	m.db, _ = sql.Open("mysql", "root@unix("+filepath.Join(m.dir, "sock")+")/?readTimeout=10s")
	eventually(t, "the member is in step", func() bool { return m.status("wsrep_local_state_comment") == "Synced" })
}

func (m *member) kill() {
	_ = m.server.Process.Kill() // it may be dead already
	_ = m.server.Wait()
}

func (m *member) status(name string) (value string) {
	_ = m.db.QueryRow("SHOW STATUS LIKE '"+name+"'").Scan(&name, &value) // empty until it answers
	return value
}

// openDir is a temporary folder that any user can write.
func openDir(t *testing.T) string {
	dir, err := os.MkdirTemp("", "keybridge-galera-")
	if err == nil {
		err = os.Chmod(dir, 0o777)
	}
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = os.RemoveAll(dir) })
	return dir
}

func startCluster(t *testing.T) (members []*member) {
	if _, err := os.Stat(galeraLibrary); err != nil {
		testdb.Missing(t, "galera-4")
	}
	var peers []string
	for range 3 {
		m := &member{dir: openDir(t), port: freePort(t), group: freePort(t), catchUp: freePort(t), sst: freePort(t)}
		install := exec.Command("mariadb-install-db", append(m.options(), "--skip-test-db", "--auth-root-authentication-method=normal")...)
		if out, err := install.CombinedOutput(); err != nil {
			t.Fatalf("%v: %s", err, out)
		}
		members, peers = append(members, m), append(peers, fmt.Sprint("127.0.0.1:", m.group))
	}
	members[0].start(t, peers, "--wsrep-new-cluster")
	members[1].start(t, peers)
	members[2].start(t, peers)
	if _, err := members[0].db.Exec("CREATE DATABASE keybridge"); err != nil {
		t.Fatal(err)
	}
	return members
}

func TestThreeNodesOnAGaleraCluster(t *testing.T) {
	members, env := startCluster(t), testdb.SQLite(t)
	var nodes []*testkit.Server
	for _, m := range members {
		env["KEYBRIDGE_DATABASE_URL"] = fmt.Sprintf("mysql://root@127.0.0.1:%d/keybridge", m.port)
		nodes = append(nodes, install(t, env).Serve().HTTP)
	}
	race(t, nodes...)

	var orders []int
	for order := 1; order <= 90; order++ {
		if order == 45 {
			members[2].kill()
		}
		// Each order goes to two nodes.
		if first, second := sell(nodes[order%3], order), sell(nodes[(order+1)%3], order); first || second {
			orders = append(orders, order)
		}
	}
	if size := members[0].status("wsrep_cluster_size"); size != "2" || len(orders) != 90 {
		t.Errorf("the cluster has %s members, and took %d of 90 orders", size, len(orders))
	}
	settle(t, nodes[0])
	expectLicensedOnce(t, nodes[1], orders)
	race(t, nodes[:2]...)
}

// race activates 64 sites at once on a license with 3 seats, through all the nodes.
func race(t *testing.T, nodes ...*testkit.Server) {
	t.Helper()
	l := nodes[0].Issue("acme-forms-pro", "standard", testkit.Object{"email": fmt.Sprintf("racer%d@example.com", len(nodes))})
	for _, node := range nodes {
		eventually(t, "every node knows the key", func() bool { return node.Validate(l.Key, "example.com")["status"] != "invalid" })
	}
	statuses := make([]int, 64)
	var racing sync.WaitGroup
	for i := range statuses {
		racing.Go(func() { statuses[i] = nodes[i%len(nodes)].Activate(l.Key, fmt.Sprintf("site%d.example.com", i)).Status })
	}
	racing.Wait()
	counts := map[int]int{}
	for _, status := range statuses {
		counts[status]++
	}
	if counts[http.StatusCreated] != 3 || counts[http.StatusConflict] != 61 || nodes[0].License(l.ID).SeatsUsed != 3 {
		t.Errorf("answers %v, and %d seats used", counts, nodes[0].License(l.ID).SeatsUsed)
	}
}
