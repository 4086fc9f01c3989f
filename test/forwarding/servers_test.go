//go:build unix

package forwarding_test

import (
	"net"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
	"time"

	"keybridge/test/testdb"
)

// webServer is how a shop's web server is set up around the manual's rules. Like a real shop's, it has
// error pages of its own, and gives WordPress what nothing else takes.
type webServer struct {
	program, config string
	arguments       []string
}

var webServers = map[string]webServer{
	"nginx": {program: "nginx", arguments: []string{"-e", "stderr", "-p", "{dir}", "-c", "{dir}/config"}, config: `
		daemon off;
		master_process off;
		pid {dir}/pid;
		events {}
		http {
			access_log off;
			client_body_temp_path {dir};
			proxy_temp_path {dir};
			fastcgi_temp_path {dir};
			uwsgi_temp_path {dir};
			scgi_temp_path {dir};
			server {
				listen {address};
				root {dir};
				{rules}
				error_page 404 500 502 503 504 /index.php;
				location / { try_files $uri /index.php?$args; }
				location ~ \.php(/|$) { proxy_pass http://{shop}$request_uri; }
			}
		}`},
	"apache": {program: "apache2", arguments: []string{"-X", "-d", "{dir}", "-f", "{dir}/config"}, config: `
		ServerName localhost
		Listen {address}
		PidFile {dir}/pid
		ErrorLog {dir}/log
		LoadModule mpm_event_module /usr/lib/apache2/modules/mod_mpm_event.so
		LoadModule authz_core_module /usr/lib/apache2/modules/mod_authz_core.so
		LoadModule rewrite_module /usr/lib/apache2/modules/mod_rewrite.so
		LoadModule proxy_module /usr/lib/apache2/modules/mod_proxy.so
		LoadModule proxy_http_module /usr/lib/apache2/modules/mod_proxy_http.so
		<VirtualHost *>
			{rules}
			ProxyPass / http://{shop}/
		</VirtualHost>`},
}

// start runs the web server on loopback until the test ends, and gives its URL.
func (w webServer) start(t *testing.T, rules, shop string) string {
	t.Helper()
	program, err := exec.LookPath(w.program)
	if err != nil {
		if program, err = exec.LookPath("/usr/sbin/" + w.program); err != nil {
			testdb.Missing(t, w.program)
		}
	}
	dir, address := t.TempDir(), vacantAddress(t)
	fill := strings.NewReplacer("{dir}", dir, "{address}", address, "{rules}", rules, "{shop}", shop).Replace
	must(t, os.WriteFile(filepath.Join(dir, "config"), []byte(fill(w.config)), 0o600))
	log, err := os.Create(filepath.Join(dir, "log"))
	must(t, err)
	defer log.Close()

	cmd := exec.CommandContext(t.Context(), program)
	for _, argument := range w.arguments {
		cmd.Args = append(cmd.Args, fill(argument))
	}
	// Apache signals its whole process group when it stops.
	cmd.Stdout, cmd.Stderr, cmd.SysProcAttr = log, log, &syscall.SysProcAttr{Setpgid: true}
	must(t, cmd.Start())
	ended := make(chan struct{})
	go func() {
		_ = cmd.Wait() // the log tells more
		close(ended)
	}()
	t.Cleanup(func() { <-ended }) // the end of the test's context kills it
	for deadline := time.After(time.Minute); ; {
		if response, err := http.Get("http://" + address); err == nil {
			must(t, response.Body.Close())
			return "http://" + address
		}
		select {
		case <-time.After(20 * time.Millisecond):
			continue
		case <-ended:
		case <-deadline:
		}
		logged, _ := os.ReadFile(log.Name())
		t.Fatalf("%s does not serve:\n%s", w.program, logged)
	}
}

func vacantAddress(t *testing.T) string {
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	must(t, err)
	defer listener.Close()
	return listener.Addr().String()
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}
