package wordpress_test

import (
	"crypto/md5"
	"crypto/rand"
	"database/sql"
	"fmt"
	"net/url"
	"strings"
	"testing"

	"keybridge/test/testdb"
	"keybridge/test/testkit"
	"keybridge/web/wordpress"
)

func TestMain(m *testing.M) { testdb.Main(m) }

const (
	password    = "Maple-Otter-4821"
	shopManager = `a:1:{s:12:"shop_manager";b:1;}`
	customer    = `a:1:{s:8:"customer";b:1;}`
)

// site is a WordPress database, beside a Keybridge whose database user may only read three of its tables.
type site struct {
	*testkit.Server
	users    *wordpress.Users
	root     *sql.DB // in WordPress's database
	database string
	account  string
}

func newSite(t *testing.T) *site {
	env := testdb.MariaDB(t)
	own, err := url.Parse(env["KEYBRIDGE_DATABASE_URL"])
	s := &site{Server: &testkit.Server{T: t}}
	s.Must(err)
	other, err := url.Parse(testdb.MariaDB(t)["KEYBRIDGE_DATABASE_URL"])
	s.Must(err)
	s.database = strings.TrimPrefix(other.Path, "/")
	s.root, err = sql.Open("mysql", fmt.Sprintf("%s@tcp(%s)/%s", other.User, other.Host, s.database))
	s.Must(err)
	t.Cleanup(func() { _ = s.root.Close() })

	// An old site's tables are still in the three-byte utf8.
	const options = " DEFAULT CHARSET=utf8mb3 COLLATE=utf8mb3_unicode_ci"
	s.exec(`CREATE TABLE shop_users (ID BIGINT UNSIGNED AUTO_INCREMENT PRIMARY KEY, user_login VARCHAR(60) NOT NULL,
		user_pass VARCHAR(255) NOT NULL, user_email VARCHAR(100) NOT NULL, KEY (user_login), KEY (user_email))` + options)
	s.exec(`CREATE TABLE shop_usermeta (umeta_id BIGINT UNSIGNED AUTO_INCREMENT PRIMARY KEY, user_id BIGINT UNSIGNED NOT NULL,
		meta_key VARCHAR(255), meta_value LONGTEXT, KEY (user_id))` + options)
	s.exec(`CREATE TABLE shop_options (option_name VARCHAR(191) PRIMARY KEY, option_value LONGTEXT NOT NULL)` + options)
	s.exec("INSERT INTO shop_options VALUES ('shop_user_roles', ?)", "a:5:{"+
		role("administrator", "manage_woocommerce", 1)+role("shop_manager", "manage_woocommerce", 1)+role("barred", "manage_woocommerce", 0)+
		role("customer", "read", 1)+role("subscriber", "read", 1)+"}")

	name := strings.ToLower(rand.Text())
	s.account = fmt.Sprintf("'%s'@'127.0.0.1'", name)
	s.exec("CREATE USER " + s.account + " IDENTIFIED BY 'reader'")
	s.exec("GRANT ALL ON " + strings.TrimPrefix(own.Path, "/") + ".* TO " + s.account)
	for _, table := range []string{"shop_users", "shop_usermeta", "shop_options"} {
		s.exec("GRANT SELECT ON " + table + " TO " + s.account)
	}
	own.User = url.UserPassword(name, "reader")
	s.Server = testkit.On(t, env, "DATABASE_URL="+own.String(), "WORDPRESS_TABLES="+s.database+".shop_")
	s.users = wordpress.New(s.DB, *s.Settings.WordPress)
	return s
}

func role(name, capability string, granted int) string {
	return fmt.Sprintf(`s:%d:"%s";a:2:{s:4:"name";s:%[1]d:"%[2]s";s:12:"capabilities";a:1:{s:%d:"%s";b:%d;}}`, len(name), name, len(capability), capability, granted)
}

func (s *site) exec(statement string, args ...any) {
	s.T.Helper()
	_, err := s.root.Exec(statement, args...)
	s.Must(err)
}

// quickHash is the cheapest hash of a password.
func quickHash(password string) string {
	return fmt.Sprintf("%x", md5.Sum([]byte(password)))
}

func (s *site) addUser(login, hash, capabilities string) {
	s.T.Helper()
	s.exec("INSERT INTO shop_users (user_login, user_pass, user_email) VALUES (?, ?, ?)", login, hash, login+"@example.com")
	// Another site of a network gives its roles under another key.
	for key, value := range map[string]string{"shop_capabilities": capabilities, "shop_2_capabilities": shopManager} {
		s.exec("INSERT INTO shop_usermeta (user_id, meta_key, meta_value) SELECT MAX(ID), ?, ? FROM shop_users", key, value)
	}
}

func (s *site) expect(login, password string, want bool) {
	s.T.Helper()
	admin, err := s.users.SignIn(s.T.Context(), login, password)
	s.Must(err)
	if got := admin != nil; got != want {
		s.T.Errorf("%q with the password %q is let in: %t", login, password, got)
	}
}
