package testdb

import (
	"os/exec"
	"runtime"
	"strconv"
)

// watch ends a process and removes its folder if this one dies without cleaning up, as it
// does on a panic or a timeout. A shell waits on a pipe that the system then closes.
func watch(pid int, dir string) (cancel func(), err error) {
	if runtime.GOOS == "windows" {
		return func() {}, nil
	}
	const script = `trap '' INT TERM HUP QUIT; read -r _; kill -9 "$1"; sleep 1; rm -rf "$2"`
	cmd := exec.Command("/bin/sh", "-c", script, "sh", strconv.Itoa(pid), dir)
	if _, err := cmd.StdinPipe(); err != nil {
		return nil, err
	}
	if err := cmd.Start(); err != nil {
		return nil, err
	}
	return func() {
		_ = cmd.Process.Kill()
		_ = cmd.Wait()
	}, nil
}
