package config

import (
	"errors"
	"fmt"
	"reflect"
	"strconv"
	"strings"

	"github.com/caarlos0/env/v11"
)

const (
	prefix     = "KEYBRIDGE_"
	fileSuffix = "_FILE"
)

// variables lists every environment variable. One tagged as a secret may also come through NAME_FILE.
type variables struct {
	Addr                        string   `env:"ADDR"                           envDefault:"127.0.0.1:8080"`
	URL                         string   `env:"URL"`
	DataDir                     string   `env:"DATA_DIR"                       envDefault:"./data"`
	DatabaseURL                 string   `env:"DATABASE_URL"                   secret:"true"`
	MaxConnections              int      `env:"DATABASE_MAX_CONNECTIONS"       envDefault:"10"`
	Secret                      string   `env:"SECRET"                         secret:"true"`
	SecretPrevious              string   `env:"SECRET_PREVIOUS"                secret:"true"`
	AdminToken                  string   `env:"ADMIN_TOKEN"                    secret:"true"`
	SupportToken                string   `env:"SUPPORT_TOKEN"                  secret:"true"`
	MetricsToken                string   `env:"METRICS_TOKEN"                  secret:"true"`
	VendorKeys                  []string `env:"VENDOR_KEYS"                    secret:"true"`
	TrustedProxies              []string `env:"TRUSTED_PROXIES"`
	GraceDays                   int      `env:"GRACE_DAYS"                     envDefault:"3"`
	AutoDeactivate              bool     `env:"AUTO_DEACTIVATE"                envDefault:"true"`
	StripWWW                    bool     `env:"STRIP_WWW"                      envDefault:"true"`
	WooWebhookSecret            string   `env:"WOO_WEBHOOK_SECRET"             secret:"true"`
	WooWebhookSecretPrevious    string   `env:"WOO_WEBHOOK_SECRET_PREVIOUS"    secret:"true"`
	WooURL                      string   `env:"WOO_URL"`
	WooAliases                  []string `env:"WOO_ALIASES"`
	WooPaidStatuses             []string `env:"WOO_PAID_STATUSES"              envDefault:"processing,completed"`
	WooConsumerKey              string   `env:"WOO_CONSUMER_KEY"               secret:"true"`
	WooConsumerSecret           string   `env:"WOO_CONSUMER_SECRET"            secret:"true"`
	StripeWebhookSecret         string   `env:"STRIPE_WEBHOOK_SECRET"          secret:"true"`
	StripeWebhookSecretPrevious string   `env:"STRIPE_WEBHOOK_SECRET_PREVIOUS" secret:"true"`
	StripeAPIKey                string   `env:"STRIPE_API_KEY"                 secret:"true"`
	StripeAPIURL                string   `env:"STRIPE_API_URL"                 envDefault:"https://api.stripe.com"`
	ReminderDays                []string `env:"REMINDER_DAYS"                  envDefault:"30,15,7"`
	Timezone                    string   `env:"TIMEZONE"                       envDefault:"UTC"`
	SMTPURL                     string   `env:"SMTP_URL"                       secret:"true"`
	MailFrom                    string   `env:"MAIL_FROM"`
	AdminEmails                 []string `env:"ADMIN_EMAILS"`
	SupportEmails               []string `env:"SUPPORT_EMAILS"`
	WordPressTables             string   `env:"WORDPRESS_TABLES"`
	Protocols                   []string `env:"PROTOCOLS"`
	S3Endpoint                  string   `env:"S3_ENDPOINT"`
	S3Bucket                    string   `env:"S3_BUCKET"`
	S3Region                    string   `env:"S3_REGION"`
	S3AccessKey                 string   `env:"S3_ACCESS_KEY"                  secret:"true"`
	S3SecretKey                 string   `env:"S3_SECRET_KEY"                  secret:"true"`
}

func parseVariables(environ map[string]string) (variables, error) {
	values := ourVariables(environ)
	for field := range reflect.TypeFor[variables]().Fields() {
		if err := resolve(values, prefix+field.Tag.Get("env")); err != nil {
			return variables{}, err
		}
	}
	v, err := env.ParseAsWithOptions[variables](env.Options{
		Environment: values,
		Prefix:      prefix,
		FuncMap:     map[reflect.Type]env.ParserFunc{reflect.TypeFor[bool](): parseSwitch},
	})
	// The library names the Go field, and users know only the variable.
	if bad, ok := errors.AsType[env.ParseError](err); ok {
		field, _ := reflect.TypeFor[variables]().FieldByName(bad.Name)
		remedy := "a whole number"
		if field.Type.Kind() == reflect.Bool {
			remedy = "true or false"
		}
		return variables{}, named(field.Tag.Get("env"), fmt.Errorf("cannot be read; set it to %s", remedy))
	}
	return v, err
}

// ourVariables copies the KEYBRIDGE_ variables that have a value.
func ourVariables(environ map[string]string) map[string]string {
	ours := map[string]string{}
	for name, value := range environ {
		if strings.HasPrefix(name, prefix) && strings.TrimSpace(value) != "" {
			ours[name] = value
		}
	}
	return ours
}

// resolve settles one variable's text. A secret is kept exactly as it is, or read from its file.
func resolve(values map[string]string, name string) error {
	path := strings.TrimSpace(values[name+fileSuffix])
	switch {
	case !isSecret(name) && path != "":
		return fmt.Errorf("%s%s is not a setting, as only secrets come from files; set %[1]s", name, fileSuffix)
	case !isSecret(name):
		values[name] = strings.TrimSpace(values[name])
		return nil
	case path == "":
		return nil
	case values[name] != "":
		return fmt.Errorf("%s and %[1]s%s are both set; remove one", name, fileSuffix)
	}
	secret, err := readSecret(path)
	if err != nil {
		return fmt.Errorf("%s%s: %w", name, fileSuffix, err)
	}
	values[name] = secret
	return nil
}

func isSecret(name string) bool {
	for field := range reflect.TypeFor[variables]().Fields() {
		if prefix+field.Tag.Get("env") == name {
			return field.Tag.Get("secret") == "true"
		}
	}
	return false
}

func parseSwitch(value string) (any, error) {
	switch value = strings.ToLower(value); value {
	case "yes", "on":
		return true, nil
	case "no", "off":
		return false, nil
	}
	return strconv.ParseBool(value)
}
