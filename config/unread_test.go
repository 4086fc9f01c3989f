package config

import (
	"os"
	"regexp"
	"testing"
)

func TestAMisspeltVariableIsGivenTheNearestSetting(t *testing.T) {
	for written, nearest := range map[string]string{
		"DB_URL": "DATABASE_URL", "DATABSE_URL": "DATABASE_URL", "DATADIR": "DATA_DIR", "DATA_DIRECTORY": "DATA_DIR", "ADDRESS": "ADDR",
		"TIME_ZONE": "TIMEZONE", "TZ": "TIMEZONE", "SECRETS": "SECRET", "SECRET_FLIE": "SECRET_FILE", "GRACE": "GRACE_DAYS",
		"WOOCOMMERCE_URL": "WOO_URL", "WEBHOOK_SECRET_WOO": "WOO_WEBHOOK_SECRET", "ADMIN_EMAIL": "ADMIN_EMAILS", "VENDOR_KEY": "VENDOR_KEYS",
		"MAX_CONNECTIONS": "DATABASE_MAX_CONNECTIONS", "PREVIOUS_SECRET": "SECRET_PREVIOUS", "smtp_url": "SMTP_URL", "_URL": "URL",
	} {
		equal(t, unreadAmong(map[string]string{prefix + written: "x"}), []Unread{{Name: prefix + written, Nearest: prefix + nearest}})
	}
	equal(t, unreadAmong(map[string]string{"keybridge_url": "x"}), []Unread{{Name: "keybridge_url", Nearest: "KEYBRIDGE_URL"}})
	equal(t, len(unreadAmong(map[string]string{prefix: "x"})), 1)
}

func TestTheProjectsOwnVariablesAreNotMisspelt(t *testing.T) {
	environ := map[string]string{"KEYBRIDGE_SECRET_FILE": "x", "KEYBRIDGE_TEST_MYSQL": "x", "KEYBRIDGE_UNSET": " ", "PATH": "x"}
	for _, path := range []string{"../.env.example", "../docker-compose.yml", "../Dockerfile"} {
		text, err := os.ReadFile(path)
		succeeds(t, err)
		for _, name := range regexp.MustCompile(`\w*KEYBRIDGE_\w+`).FindAllString(string(text), -1) {
			environ[name] = "x"
		}
	}
	equal(t, unreadAmong(environ), nil)
}
