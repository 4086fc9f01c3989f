package wordpress_test

import (
	"encoding/json"
	"fmt"
	"net/http"
	"strings"
	"testing"

	"keybridge/test/testkit"
)

func TestEveryRecordedUserGetsTheVerdictOfWordPress(t *testing.T) {
	s := newSite(t)
	var recorded struct {
		Users []struct {
			Login        string `json:"user_login"`
			Hash         string `json:"user_pass"`
			Password     string
			AlsoAccepted []string `json:"also_accepted"`
			Rejected     []string
		}
		Capabilities []struct {
			Value     string `json:"meta_value"`
			ShopAdmin bool   `json:"shop_admin"`
		}
	}
	s.Must(json.Unmarshal(testkit.ReadFile(t, "wordpress", "users.json"), &recorded))
	if len(recorded.Users) == 0 || len(recorded.Capabilities) == 0 {
		t.Fatal("users.json is empty")
	}
	for _, user := range recorded.Users {
		s.addUser(user.Login, user.Hash, shopManager)
		for _, accepted := range append(user.AlsoAccepted, user.Password) {
			s.expect(user.Login, accepted, true)
		}
		for _, rejected := range user.Rejected {
			s.expect(user.Login, rejected, false)
		}
	}
	for i, roles := range recorded.Capabilities {
		s.addUser(fmt.Sprint("user", i), quickHash(password), roles.Value)
		s.expect(fmt.Sprint("user", i), password, roles.ShopAdmin)
	}
}

func TestOnlyThoseWhoMayManageTheShopGetIn(t *testing.T) {
	s := newSite(t)
	for login, user := range map[string]struct {
		capabilities string
		want         bool
	}{
		"granted by hand":      {`a:2:{s:8:"customer";b:1;s:18:"manage_woocommerce";b:1;}`, true},
		"granted by a plugin":  {`a:1:{s:18:"manage_woocommerce";s:1:"1";}`, true},
		"denied by hand":       {`a:2:{s:18:"manage_woocommerce";b:0;s:13:"administrator";b:1;}`, false},
		"denied by later role": {`a:2:{s:12:"shop_manager";b:1;s:6:"barred";b:1;}`, false},
		"granted by later":     {`a:2:{s:6:"barred";b:1;s:12:"shop_manager";b:1;}`, true},
		"role listed as false": {`a:1:{s:12:"shop_manager";b:0;}`, false},
		"one of two is false":  {`a:2:{s:13:"administrator";b:1;s:12:"shop_manager";b:0;}`, true},
		"only in a string":     {`a:1:{s:8:"customer";s:24:"s:12:"shop_manager";b:1;";}`, false},
		"cut off":              {`a:1:{s:12:"shop_manager";b:1;`, false},
		"no roles":             {``, false},
	} {
		s.addUser(login, quickHash(password), user.capabilities)
		s.expect(login, password, user.want)
	}
}

func TestAnAdminIsFoundByNameOrAddressAndByNothingElse(t *testing.T) {
	s := newSite(t)
	s.expect("maria", password, false)
	s.addUser("maria", quickHash(password), shopManager)
	s.addUser("maria@example.com", quickHash("her namesake's"), shopManager)
	s.addUser("locked", "", shopManager)
	for _, login := range []string{"maria", " MARIA ", "Maria@Example.com"} {
		s.expect(login, password, true)
	}
	for _, login := range []string{"", "locked", "mari%", "maria' -- ", "1", "maria\xff", "maria🔑", strings.Repeat("m", 5000)} {
		s.expect(login, password, false)
	}
}

func (s *site) signIn() *testkit.Visitor {
	s.T.Helper()
	v := s.Visitor()
	if page := v.Post("/admin/login", "login=maria", "password="+password).Want(http.StatusOK); page.Path != "/admin" {
		s.T.Fatalf("signing in led to %s", page.Path)
	}
	return v
}

func TestASessionEndsWithThePasswordOrTheRole(t *testing.T) {
	for name, change := range map[string]string{
		"the password changes":       "UPDATE shop_users SET user_pass = MD5('another')",
		"the user loses the role":    "UPDATE shop_usermeta SET meta_value = '" + customer + "'",
		"the role loses the ability": "UPDATE shop_options SET option_value = 'a:0:{}'",
		"the user is deleted":        "DELETE FROM shop_users",
	} {
		t.Run(name, func(t *testing.T) {
			s := newSite(t)
			s.addUser("maria", quickHash(password), shopManager)
			v := s.signIn()
			s.exec(change)
			if page := v.Get("/admin/licenses"); page.Path != "/admin/login" {
				t.Errorf("she still sees %s", page.Path)
			}
		})
	}
}

func TestASessionEndsWhenWordPressSignInIsTurnedOff(t *testing.T) {
	s := newSite(t)
	s.addUser("maria", quickHash(password), shopManager)
	v := s.signIn()
	s.Handler = testkit.On(t, s.Env, "WORDPRESS_TABLES=").Handler
	if page := v.Get("/admin"); page.Path != "/admin/login" {
		t.Errorf("she still sees %s", page.Path)
	}
}

func TestTheFormRefusesStrangersCustomersAndWrongPasswordsAlike(t *testing.T) {
	s := newSite(t)
	s.addUser("maria", quickHash("another"), shopManager)
	s.addUser("carl", quickHash(password), customer)
	for _, login := range []string{"maria", "carl", "nobody"} {
		s.Visitor().Post("/admin/login", "login="+login, "password="+password).Want(http.StatusUnauthorized).Has("The name or password is wrong")
	}
}

func TestTablesThatCannotBeReadAreAnErrorAndEndNoSession(t *testing.T) {
	s := newSite(t)
	s.addUser("maria", quickHash(password), shopManager)
	v := s.signIn()
	for _, table := range []string{"shop_users", "shop_usermeta", "shop_options"} {
		s.exec("REVOKE SELECT ON " + table + " FROM " + s.account)
		s.Visitor().Post("/admin/login", "login=maria", "password="+password).Want(http.StatusServiceUnavailable)
		v.Get("/admin").Want(http.StatusServiceUnavailable)

		// The doctor's advice is the cure.
		findings := s.users.Diagnose(t.Context())
		_, grant, found := strings.Cut(findings[0].Message, "administrator: ")
		if len(findings) != 1 || !found {
			t.Fatalf("without %s the doctor says %v", table, findings)
		}
		s.exec(grant)
		if page := v.Get("/admin").Want(http.StatusOK); page.Path != "/admin" {
			t.Errorf("she was sent to %s", page.Path)
		}
	}
}

func TestTheDoctorCountsTheShopAdmins(t *testing.T) {
	s := newSite(t)
	expect := func(want ...string) {
		t.Helper()
		got := fmt.Sprint(s.users.Diagnose(t.Context()))
		for _, part := range want {
			if !strings.Contains(got, part) {
				t.Errorf("%s lacks %q", got, part)
			}
		}
	}
	s.addUser("carl", quickHash(password), customer)
	expect("{warn ", "no user has manage_woocommerce")
	s.addUser("maria", quickHash(password), shopManager)
	s.addUser("olaf", "$6$"+strings.Repeat("a", 90), shopManager)
	expect("{ok ", "Shop admins: 2.", `{warn The password of "olaf"`)
	s.expect("olaf", password, false)
	s.exec("DELETE FROM shop_options")
	expect("{FAIL ", "shop_user_roles")
	s.exec("DROP TABLE shop_users")
	expect("{FAIL ", "KEYBRIDGE_WORDPRESS_TABLES")
}
