package main

import (
	"fmt"
	"os"
	"os/user"
	"path/filepath"
	"strconv"
	"strings"
	"syscall"

	"keybridge/config"
)

// The Debian package installs the binary here, and runs it as this user, in that user's home.
const (
	packagedBinary = "/usr/bin/keybridge"
	serviceUser    = "keybridge"
)

// joinService makes `sudo keybridge …` act on the Debian package's installation: it becomes the service's user, in its home.
// A file that an argument names must be opened before, with the admin's rights, or have its path made absolute.
func joinService() error {
	service, ok := packagedService()
	if !ok || !meansService(service.HomeDir) {
		return nil
	}
	switch strconv.Itoa(os.Geteuid()) {
	case service.Uid:
	case "0":
		if err := become(service); err != nil {
			return fmt.Errorf("cannot become the user %s: %w", serviceUser, err)
		}
	default:
		return fmt.Errorf("run this with sudo, to reach the service in %s; for an installation of your own in this folder, create an empty .env first", service.HomeDir)
	}
	return os.Chdir(service.HomeDir)
}

// packagedService finds none for another copy of the binary, such as a developer's on the same machine.
func packagedService() (*user.User, bool) {
	if binary, _ := os.Executable(); binary != packagedBinary {
		return nil, false
	}
	service, err := user.Lookup(serviceUser)
	return service, err == nil
}

// meansService reports whether a command in the current folder is about the installation in the service's home.
func meansService(home string) bool {
	return isWithin(home) || !config.IsSetUpHere()
}

func isWithin(home string) bool {
	folder, _ := filepath.Abs(".") // a folder that is gone is within none
	folder, _ = filepath.EvalSymlinks(folder)
	home, err := filepath.EvalSymlinks(home)
	return err == nil && strings.HasPrefix(folder+"/", home+"/")
}

func become(account *user.User) error {
	groups, err := account.GroupIds()
	if err != nil {
		return err
	}
	written := append([]string{account.Uid, account.Gid}, groups...)
	ids := make([]int, len(written))
	for i, id := range written {
		if ids[i], err = strconv.Atoi(id); err != nil {
			return err
		}
	}
	if err := syscall.Setgroups(ids[2:]); err != nil {
		return err
	}
	if err := syscall.Setgid(ids[1]); err != nil {
		return err
	}
	return syscall.Setuid(ids[0])
}
