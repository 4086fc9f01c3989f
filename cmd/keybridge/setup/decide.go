package setup

import (
	"errors"
	"fmt"
	"maps"
	"net"
	"net/url"
	"regexp"
	"strings"

	"keybridge/config"
	"keybridge/models"
)

// areComplete reports whether the flags give all that has no default.
func (f Flags) areComplete() bool {
	needsNoKey := strings.EqualFold(f.Shop, none) || strings.EqualFold(f.ConsumerKey, none)
	hasKey := f.ConsumerKey != "" && f.ConsumerSecret != ""
	return f.Shop != "" && f.URL != "" && (needsNoKey || hasKey)
}

// changesTo gives the lines that .env needs, with the secrets that are still missing.
func changesTo(found, answers map[string]string, isMovingIn bool, newSecret func() string) map[string]string {
	changes := maps.Clone(answers)
	switch {
	case isMovingIn: // with a REST key, the server's syncs would issue keys
		delete(changes, consumerKey)
		delete(changes, consumerSecret)
	case changes[consumerKey] != "" && changes[webhookSecret] == "":
		changes[webhookSecret] = newSecret()
	}
	// Later, a missing token means that the admin API was turned off.
	if isFirstRun := found[publicURL] == ""; isFirstRun && changes[adminToken] == "" {
		changes[adminToken] = newSecret()
	}
	maps.DeleteFunc(changes, func(name, value string) bool { return value == found[name] })
	return changes
}

// secretState is what bears on the secret that license keys are encrypted with.
type secretState struct {
	set              string // in .env, in the environment, or through a file
	file             string // in which a server on SQLite has generated one
	onMySQL, hasData bool
}

// choose gives KEYBRIDGE_SECRET or KEYBRIDGE_SECRET_FILE, or neither.
func (s secretState) choose(newSecret func() string) (value, file string, err error) {
	switch {
	case s.set != "":
		return s.set, "", nil
	case s.file != "" && s.onMySQL:
		return "", s.file, nil
	case s.file != "":
		return "", "", nil
	case s.hasData:
		return "", "", errors.New("the database is encrypted with a secret that is not here; put its " + secret + " into .env, and run this again")
	}
	return newSecret(), "", nil
}

// needsLocalProxy reports whether requests to the public address can only arrive through a proxy on this machine.
func needsLocalProxy(addr, address string) bool {
	host, port, _ := net.SplitHostPort(addr)
	public := parsed(address)
	isDirect := isLoopback(public.Hostname()) && public.Port() == port
	return isLoopback(host) && !isDirect
}

func isLoopback(host string) bool {
	return host == "localhost" || net.ParseIP(host).IsLoopback()
}

// parsed gives an empty address for one that cannot be read. Reading the settings then says why.
func parsed(address string) *url.URL {
	if u, err := url.Parse(address); err == nil {
		return u
	}
	return &url.URL{}
}

// masked shows a default without its secret.
func masked(value string, isSecret bool) string {
	scheme, _, isAddress := strings.Cut(value, "://")
	switch at := strings.LastIndex(value, "@"); {
	case value == "":
		return ""
	case isSecret:
		return "as before"
	case isAddress && at > len(scheme):
		return scheme + "://..." + value[at:]
	case at >= 0 && strings.Contains(value[:at], ":"), !isAddress && looksLikeKey.MatchString(value):
		return "as before"
	}
	return value
}

// looksLikeKey matches what was pasted at the wrong question.
var looksLikeKey = regexp.MustCompile(`^(ck|cs|sk|rk|whsec)_`)

// webAddress lets a bare host stand for its address.
func webAddress(answer string) string {
	if !strings.Contains(answer, "://") && strings.Contains(answer, ".") {
		answer = "https://" + answer
	}
	return strings.TrimRight(answer, "/")
}

func mailAddress(answer string) string {
	switch {
	case strings.Contains(answer, "://"), looksLikeKey.MatchString(answer):
		return answer
	case strings.HasSuffix(answer, ":465"):
		return "smtps://" + answer
	}
	return "smtp://" + answer
}

// newDatabase is the answer that asks for the SQL.
const newDatabase = "new"

func databaseAddress(answer string) string {
	switch strings.ToLower(answer) {
	case "sqlite":
		return ""
	case newDatabase, "mysql", "mariadb":
		return newDatabase
	}
	return answer
}

// besideWordPress gives the SQL for a new database on a server or socket, and the address that then leads to it.
func besideWordPress(server, wordPress, password string) (sql, address string, err error) {
	if _, err := config.ParseTables(wordPress + "."); wordPress != "" && err != nil {
		return "", "", errors.New("that is not the name of a database; see DB_NAME in wp-config.php")
	}
	target := url.URL{Scheme: "mysql", User: url.UserPassword("keybridge", password), Host: server, Path: "/keybridge"}
	if socket := strings.TrimPrefix(server, "localhost:"); strings.HasPrefix(socket, "/") {
		target.Host, target.RawQuery = "localhost", url.Values{"socket": {socket}}.Encode()
	}
	database, err := config.ParseMySQL(target.String())
	if err != nil {
		return "", "", fmt.Errorf("that is not a database server; write it like %s, as DB_HOST in wp-config.php does", usualServer)
	}
	from := "%" // how another machine sees this one cannot be told from here
	if isLoopback(target.Hostname()) {
		from = target.Hostname()
	}
	return models.CreationSQL(*database, from, wordPress), target.String(), nil
}

// progress is how far an installation has come.
type progress struct {
	isMovingIn, lacksProxy  bool
	hasShop, hasKey         bool
	lacksStripe, hasCatalog bool
	isRunning, isStale      bool // a server, and its settings
	isPackaged              bool
}

// packaged words a step for the Debian package.
var packaged = strings.NewReplacer(
	": keybridge serve", ": sudo systemctl start keybridge",
	": stop keybridge serve, and start it again", ": sudo systemctl restart keybridge",
	": keybridge ", ": sudo keybridge ",
	"Check "+catalogFile, "Check the draft with sudo editor "+packageFolder+"/"+catalogFile,
	catalogFile, packageFolder+"/"+catalogFile,
	" docs/", " /usr/share/doc/keybridge/docs/",
)

func (p progress) nextSteps(addr, address string) (steps []string) {
	wording := strings.NewReplacer()
	if p.isPackaged {
		wording = packaged
	}
	for _, step := range []struct {
		isDue bool
		text  string
	}{
		{p.isRunning && p.isStale, "Restart the server now, since it still has the old settings: stop keybridge serve, and start it again"},
		{!p.hasCatalog, "Check catalog.yaml, and apply it: keybridge catalog apply catalog.yaml"},
		{!p.isRunning, "Start the server: keybridge serve"},
		{p.lacksProxy, "Have a proxy with TLS pass " + address + " on to http://" + addr + ": docs/guides/production.md"},
		{p.isMovingIn, "Import your customers' keys: docs/guides/moving-in.md"},
		{p.isMovingIn && p.hasShop, "On the day of the switch, connect the shop: keybridge init, with the REST key again"},
		{p.hasShop && !p.hasKey && !p.isMovingIn, "Without a REST key, the shop's webhooks are made by hand: docs/guides/woocommerce.md"},
		{p.lacksStripe, "Add a key and an endpoint in Stripe, as docs/guides/stripe.md says, and enter them: keybridge init"},
		{p.hasKey && !p.hasCatalog, "License past orders, unless their buyers already have keys: keybridge sync --all"},
		{true, "Check it all: keybridge doctor"},
		{true, "Open the dashboard: keybridge login"},
	} {
		if step.isDue {
			steps = append(steps, wording.Replace(step.text))
		}
	}
	return steps
}
