//go:build unix

package shop_test

import (
	"encoding/json"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"sync"
	"syscall"
	"testing"

	"keybridge/test/testdb"
	"keybridge/test/testkit"
)

// compiled is the folder in which all PHP processes share their compiled code.
var compiled struct {
	once sync.Once
	dir  string
	err  error
}

func compiledDir(t *testing.T) string {
	t.Helper()
	compiled.once.Do(func() { compiled.dir, compiled.err = testkit.ProcessTempDir("keybridge-opcache-") })
	if compiled.err != nil {
		t.Fatal(compiled.err)
	}
	return compiled.dir
}

func (s *shop) phpCommand(args ...string) *exec.Cmd {
	s.t.Helper()
	program, err := exec.LookPath("php")
	if err != nil {
		testdb.Missing(s.t, "php (package php-cli)")
	}
	cmd := exec.Command(program)
	for _, setting := range []string{
		"opcache.enable_cli=1", "opcache.revalidate_freq=0", "opcache.memory_consumption=256", "opcache.file_cache=" + compiledDir(s.t),
		"log_errors=1", "error_log=" + s.content("errors.log"), "memory_limit=512M",
		"auto_prepend_file=" + filepath.Join(s.root, "root.php"),
	} {
		cmd.Args = append(cmd.Args, "-d", setting)
	}
	cmd.Args = append(cmd.Args, args...)
	cmd.Dir, cmd.Env = s.root, []string{"SHOP_DATABASE=" + s.database.address.String(), "TMPDIR=" + s.root}
	return cmd
}

// serve starts PHP's web server. It needs several workers, because Keybridge calls the shop while the shop waits for Keybridge.
func (s *shop) serve() {
	s.t.Helper()
	php := s.phpCommand("-S", "127.0.0.1:0")
	// The workers outlive their parent. So a shell ends its own process group when the pipe closes, even by a panic.
	cmd := exec.Command("/bin/sh", append([]string{"-c", `"$@" 2>wp-content/server.log & read -r _; kill -9 0`, "sh"}, php.Args...)...)
	cmd.Dir, cmd.Env, cmd.SysProcAttr = php.Dir, append(php.Env, "PHP_CLI_SERVER_WORKERS=6"), &syscall.SysProcAttr{Setpgid: true}
	pipe, err := cmd.StdinPipe()
	s.must(err)
	cmd.Stdout = new(strings.Builder) // makes Wait last until every worker has ended
	s.must(cmd.Start())
	s.t.Cleanup(func() {
		_ = pipe.Close()
		_ = cmd.Wait()
	})
	started := regexp.MustCompile(`\((http://\S+)\) started`)
	eventually(s.t, "PHP's web server", func() bool { return started.MatchString(s.read("server.log")) })
	s.url = started.FindStringSubmatch(s.read("server.log"))[1]
}

// php runs code inside the shop, with no user signed in, and gives what it prints.
func (s *shop) php(code string) string {
	s.t.Helper()
	return s.runPHP("", code)
}

// phpValue reads the value of a PHP expression, by way of JSON.
func (s *shop) phpValue(expression string, into any) {
	s.t.Helper()
	printed := s.php(`echo json_encode(` + expression + `);`)
	if err := json.Unmarshal([]byte(printed), into); err != nil {
		s.t.Fatalf("%v: %s", err, printed)
	}
}

func (s *shop) runPHP(beforeWordPress, code string) string {
	s.t.Helper()
	request := `$_SERVER += ['HTTP_HOST' => ` + quote(strings.TrimPrefix(s.url, "http://")) + `, 'SERVER_NAME' => '127.0.0.1', 'REQUEST_URI' => '/', 'REMOTE_ADDR' => '127.0.0.1'];`
	out, err := s.phpCommand("-d", "opcache.file_cache_only=1", "-r",
		request+beforeWordPress+`require 'root.php'; require 'wp-load.php'; require 'setup.php';`+code).CombinedOutput()
	if err != nil {
		s.t.Fatalf("php: %v\n%s", err, out)
	}
	return string(out)
}

// quote writes text as a PHP string.
func quote(text string) string {
	return "'" + strings.NewReplacer(`\`, `\\`, `'`, `\'`).Replace(text) + "'"
}
