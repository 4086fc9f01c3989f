package testkit

import (
	"bytes"
	"fmt"
	"io"
	"log"
	"maps"
	"net/http"
	"net/http/httputil"
	"net/url"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"runtime"
	"strconv"
	"strings"
	"sync"
	"syscall"
	"testing"
	"time"

	"keybridge/cmd/keybridge/app"
)

// patience only keeps a hung process from hanging the test.
const patience = 2 * time.Minute

// built is the one binary of this test process.
var built struct {
	once sync.Once
	path string
	err  error
}

// Binary builds the program as it is shipped, and gives its path.
func Binary(t testing.TB) string {
	t.Helper()
	built.once.Do(func() { built.path, built.err = build() })
	if built.err != nil {
		t.Fatalf("build the program: %v", built.err)
	}
	return built.path
}

func build() (string, error) {
	dir, err := ProcessTempDir("keybridge-binary-")
	if err != nil {
		return "", err
	}
	cmd := exec.Command("go", "build", "-buildvcs=false", "-o", dir, "./cmd/keybridge")
	cmd.Dir, cmd.Env = Path("..", ".."), append(os.Environ(), "CGO_ENABLED=0")
	if out, err := cmd.CombinedOutput(); err != nil {
		return "", fmt.Errorf("%w\n%s", err, out)
	}
	return filepath.Join(dir, "keybridge"), nil
}

// cleaners has the command that will remove each folder. It is kept, because its pipe closes when it is collected.
var cleaners sync.Map

// ProcessTempDir makes a folder that tests share, and that is removed when this process ends.
func ProcessTempDir(prefix string) (string, error) {
	dir, err := os.MkdirTemp("", prefix)
	if err != nil {
		return "", err
	}
	cleaner, err := atExit(`rm -rf "$1"`, dir)
	cleaners.Store(dir, cleaner)
	return dir, err
}

// atExit runs a shell script when this process ends, even by a panic or a timeout: the
// shell waits on a pipe that the system then closes.
func atExit(script, argument string) (*exec.Cmd, error) {
	cmd := exec.Command("/bin/sh", "-c", `trap '' INT TERM HUP QUIT; read -r _; `+script, "sh", argument)
	if _, err := cmd.StdinPipe(); err != nil {
		return nil, err
	}
	return cmd, cmd.Start()
}

// Program runs the real binary in a folder of its own, which is empty at first.
type Program struct {
	T     testing.TB
	Dir   string
	Env   map[string]string // the whole environment; nothing is inherited
	Stdin string
	// Binary, unless it is empty, is another build to run in place of this one.
	Binary string
	// MemoryMiB, unless it is 0, is the most that the system gives each process. One that wants more dies.
	MemoryMiB int
}

// Install gives a program with the settings in env. Unless they name an address, its servers choose a free port on loopback.
func Install(t testing.TB, env map[string]string) *Program {
	t.Helper()
	if runtime.GOOS == "windows" {
		t.Skip("these tests need signals and a shell")
	}
	p := &Program{T: t, Dir: t.TempDir(), Env: map[string]string{"KEYBRIDGE_ADDR": "127.0.0.1:0"}}
	maps.Copy(p.Env, env)
	return p
}

// Result is what a command left behind.
type Result struct {
	Code           int // -1 if a signal ended it
	Stdout, Stderr string
}

// Run runs a command to its end.
func (p *Program) Run(args ...string) Result {
	p.T.Helper()
	return p.Start(args...).Wait()
}

// Start starts a command, which is killed at the end of the test if it still runs.
func (p *Program) Start(args ...string) *Process {
	p.T.Helper()
	binary := p.Binary
	if binary == "" {
		binary = Binary(p.T)
	}
	cmd := exec.Command(binary, args...)
	if p.MemoryMiB > 0 {
		// Each thread's stack counts, so their number must not grow with the machine's cores.
		script := fmt.Sprintf(`export GOMAXPROCS=2 && ulimit -d %d && exec "$0" "$@"`, p.MemoryMiB<<10)
		cmd = exec.Command("/bin/sh", append([]string{"-c", script}, cmd.Args...)...)
	}
	process := &Process{t: p.T, cmd: cmd, exited: make(chan struct{})}
	cmd.Dir, cmd.Env = p.Dir, []string{}
	for name, value := range p.Env {
		cmd.Env = append(cmd.Env, name+"="+value)
	}
	cmd.Stdin, cmd.Stdout, cmd.Stderr = strings.NewReader(p.Stdin), &process.stdout, &process.stderr
	if err := cmd.Start(); err != nil {
		p.T.Fatal(err)
	}
	watcher, err := atExit(`kill -9 "$1"`, strconv.Itoa(cmd.Process.Pid))
	go func() {
		_ = cmd.Wait() // Wait reads the exit code from cmd
		if err == nil {
			_ = watcher.Process.Kill()
			_ = watcher.Wait()
		}
		close(process.exited)
	}()
	p.T.Cleanup(func() {
		if result := process.Kill(); p.T.Failed() {
			p.T.Logf("keybridge %s:\n%s%s", strings.Join(args, " "), result.Stdout, result.Stderr)
		}
	})
	if err != nil {
		p.T.Fatal(err)
	}
	return process
}

// Serve starts keybridge serve with the flags, and waits until it listens.
func (p *Program) Serve(flags ...string) *Process {
	p.T.Helper()
	process := p.Start(append([]string{"serve"}, flags...)...)
	process.Addr = process.WaitFor(`serving address=(\S+) `)[1]

	transport := &http.Transport{DisableKeepAlives: true}
	proxy := httputil.NewSingleHostReverseProxy(&url.URL{Scheme: "http", Host: process.Addr})
	proxy.Transport, proxy.ErrorLog = transport, log.New(io.Discard, "", 0)
	process.HTTP = &Server{App: &app.App{}, T: p.T, Handler: proxy, Env: p.Env}
	process.HTTP.Settings.Woo.URL = p.Env["KEYBRIDGE_WOO_URL"]
	return process
}

// Process is a command that has been started.
type Process struct {
	// Addr is where a server listens.
	Addr string
	// HTTP sends requests to a server, and gets 502 from a dead one. It has no clock, database or inbox of its own.
	HTTP *Server

	t              testing.TB
	cmd            *exec.Cmd
	stdout, stderr output
	exited         chan struct{}
}

// WaitFor waits until the process has printed a match of the pattern, and gives it with its groups.
func (p *Process) WaitFor(pattern string) []string {
	p.t.Helper()
	wanted, deadline := regexp.MustCompile(pattern), time.After(patience)
	for over := false; ; {
		if match := wanted.FindStringSubmatch(p.stdout.String() + p.stderr.String()); match != nil {
			return match
		}
		if over {
			p.t.Fatalf("the process never printed %s", pattern)
		}
		select {
		case <-p.exited:
			over = true
		case <-deadline:
			over = true
		case <-time.After(5 * time.Millisecond):
		}
	}
}

// Wait waits until the process ends by itself.
func (p *Process) Wait() Result {
	p.t.Helper()
	select {
	case <-p.exited:
	case <-time.After(patience):
		p.t.Fatal("the process does not end")
	}
	return Result{Code: p.cmd.ProcessState.ExitCode(), Stdout: p.stdout.String(), Stderr: p.stderr.String()}
}

// PID is the process's id.
func (p *Process) PID() int {
	return p.cmd.Process.Pid
}

// Stop sends SIGTERM, and waits until the process ends.
func (p *Process) Stop() Result {
	p.t.Helper()
	_ = p.cmd.Process.Signal(syscall.SIGTERM) // it may have ended already
	return p.Wait()
}

// Kill ends the process as kill -9 does.
func (p *Process) Kill() Result {
	p.t.Helper()
	_ = p.cmd.Process.Kill()
	return p.Wait()
}

// output can be read while a process writes it.
type output struct {
	mu   sync.Mutex
	text bytes.Buffer
}

func (o *output) Write(data []byte) (int, error) {
	o.mu.Lock()
	defer o.mu.Unlock()
	return o.text.Write(data)
}

func (o *output) String() string {
	o.mu.Lock()
	defer o.mu.Unlock()
	return o.text.String()
}
