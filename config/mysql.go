package config

import (
	"cmp"
	"errors"
	"net"
	"net/url"
	"slices"
	"strings"
)

// MySQL says how to reach a MySQL or MariaDB database. Exactly one of Addr and Socket is set.
type MySQL struct {
	User     string
	Password string
	// Addr is a host and a port.
	Addr   string
	Socket string
	Name   string
	// TLS is "", "true", "false", "skip-verify" or "preferred".
	TLS string
}

// ParseMySQL reads a database URL. It quotes no part of the URL in an error: when the password is badly escaped, any part may hold some of it.
func ParseMySQL(address string) (*MySQL, error) {
	malformed := errors.New("is not like mysql://user:password@host:3306/name; " +
		"percent-encode special characters in the password, such as %23 for # and %2F for /")
	u, err := url.Parse(strings.TrimSpace(address))
	if err != nil || !namesMySQLUser(u) || strings.Contains(address, "#") {
		return nil, malformed
	}
	query, err := url.ParseQuery(u.RawQuery)
	if err != nil || strings.Contains(u.Path, "@") {
		return nil, malformed
	}
	for option, values := range query {
		if (option != "socket" && option != "tls") || len(values) > 1 {
			return nil, errors.New("has an unknown or repeated option; only socket and tls may follow the ?")
		}
	}
	db := &MySQL{
		User:   u.User.Username(),
		Socket: query.Get("socket"),
		Name:   strings.TrimPrefix(u.Path, "/"),
		TLS:    query.Get("tls"),
	}
	db.Password, _ = u.User.Password()
	port := cmp.Or(u.Port(), "3306")
	switch {
	case db.Name == "" || strings.Contains(db.Name, "/"):
		return nil, errors.New("does not name one database; write it like mysql://user:password@host:3306/name")
	case !slices.Contains([]string{"", "true", "false", "skip-verify", "preferred"}, db.TLS):
		return nil, errors.New("has an unknown tls option; use true, false, skip-verify or preferred")
	case db.Socket != "":
		return db, nil
	case u.Hostname() == "" || !isPort(port):
		return nil, errors.New("has no usable host and port; write them like db.example.com:3306, or add ?socket=/path/to/mysqld.sock")
	}
	db.Addr = net.JoinHostPort(u.Hostname(), port)
	return db, nil
}

func namesMySQLUser(u *url.URL) bool {
	return (u.Scheme == "mysql" || u.Scheme == "mariadb") && u.User.Username() != ""
}
