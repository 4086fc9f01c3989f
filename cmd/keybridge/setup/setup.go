// Package setup is keybridge init. Interview asks and tries, and changes nothing; Apply then does what was settled.
package setup

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"os"
	"os/user"
	"strconv"

	"keybridge/config"
	"keybridge/internal/disk"
)

// Flags are answers that are given beforehand.
type Flags struct {
	Shop                string `placeholder:"URL" help:"The WooCommerce shop's address, or none."`
	ConsumerKey         string `placeholder:"ck_..." help:"A Read/Write REST key of the shop, or none."`
	ConsumerSecret      string `placeholder:"cs_..." help:"That key's secret."`
	URL                 string `placeholder:"URL" help:"Keybridge's public address."`
	KeepURL             bool   `help:"Go on if the public address does not lead here yet."`
	Addr                string `placeholder:"HOST:PORT" help:"Where the server listens, if not on 127.0.0.1:8080."`
	DatabaseURL         string `placeholder:"URL" help:"sqlite, or mysql://user:password@host:3306/name."`
	DatabaseServer      string `placeholder:"HOST:PORT" help:"For the SQL: WordPress's database server, or its socket."`
	WordPressDatabase   string `name:"wordpress-database" placeholder:"NAME" help:"For the SQL: WordPress's database, or none."`
	SMTPURL             string `name:"smtp-url" placeholder:"URL" help:"smtp://user:password@host:587, or none."`
	MailFrom            string `placeholder:"ADDRESS" help:"The sender of mail."`
	AdminEmails         string `placeholder:"ADDRESSES" help:"Who gets alerts and may sign in to the dashboard."`
	StripeKey           string `placeholder:"rk_..." help:"A restricted API key of Stripe."`
	StripeWebhookSecret string `placeholder:"whsec_..." help:"The signing secret of the endpoint in Stripe."`
	MovingIn            bool   `help:"Another system still issues keys, so do not connect the shop yet."`
	ReplaceWebhooks     bool   `help:"Take over the shop's webhooks to this address, though their secret is not set here."`
}

// The settings that init may write.
const (
	shopURL        = "KEYBRIDGE_WOO_URL"
	consumerKey    = "KEYBRIDGE_WOO_CONSUMER_KEY"
	consumerSecret = "KEYBRIDGE_WOO_CONSUMER_SECRET"
	webhookSecret  = "KEYBRIDGE_WOO_WEBHOOK_SECRET"
	publicURL      = "KEYBRIDGE_URL"
	listenAddr     = "KEYBRIDGE_ADDR"
	trustedProxies = "KEYBRIDGE_TRUSTED_PROXIES"
	databaseURL    = "KEYBRIDGE_DATABASE_URL"
	secret         = "KEYBRIDGE_SECRET"
	secretFile     = "KEYBRIDGE_SECRET_FILE"
	adminToken     = "KEYBRIDGE_ADMIN_TOKEN"
	smtpURL        = "KEYBRIDGE_SMTP_URL"
	mailFrom       = "KEYBRIDGE_MAIL_FROM"
	adminEmails    = "KEYBRIDGE_ADMIN_EMAILS"
	stripeKey      = "KEYBRIDGE_STRIPE_API_KEY"
	stripeSecret   = "KEYBRIDGE_STRIPE_WEBHOOK_SECRET"
)

// These are only read, together with the database.
const (
	dataDir    = "KEYBRIDGE_DATA_DIR"
	userTables = "KEYBRIDGE_WORDPRESS_TABLES"
)

// Outcome is what an interview has settled.
type Outcome struct {
	changes     map[string]string // to .env
	shop        config.Woo        // as it was tried, also if its key is not to be saved
	deliveryURL string
	running     string // the id of the installation that already listens, if one does
	progress    progress
}

// Interview asks for each part until it works.
func Interview(ctx context.Context, flags Flags, deliveryURL string, prompt Prompt, atTerminal bool) (*Outcome, error) {
	if err := checkFolder(); err != nil {
		return nil, err
	}
	found, err := config.Find()
	if err != nil {
		return nil, err
	}
	for _, unread := range config.FindUnread() {
		fmt.Println(unread)
	}
	in := &interview{
		Outcome: Outcome{deliveryURL: deliveryURL},
		flags:   flags, prompt: prompt, atTerminal: atTerminal, isSilent: flags.areComplete(),
		found: found, values: maps.Clone(found.Values),
		unasked: []string{shopURL, consumerKey, consumerSecret, publicURL, databaseURL, userTables, smtpURL, mailFrom, adminEmails},
	}
	if _, err := in.settings(); err != nil {
		return nil, err
	}
	in.say("Nothing changes until the last answer. Enter takes what is in [brackets], and secrets do not show as you type.")
	for _, step := range []func(context.Context) error{
		in.askShop, in.askKey, in.askAddr, in.askURL, in.askStripe, in.askDatabase, in.askMail, in.askAdmins, in.askMovingIn,
	} {
		if err := in.repeat(ctx, step); err != nil {
			return nil, err
		}
	}
	if err := in.guardWebhooks(ctx); err != nil {
		return nil, err
	}
	// Again, since a server that was started meanwhile has made a secret of its own.
	if _, err := in.chooseSecret(ctx); err != nil {
		return nil, err
	}
	in.changes = changesTo(found.Values, in.values, in.progress.isMovingIn, config.NewSecret)
	maps.Copy(in.values, in.changes)
	_, err = config.Parse(in.values)
	return &in.Outcome, err
}

// checkFolder refuses at once a folder in which the answers could not be saved, or not be read by the server.
func checkFolder() error {
	if owner := disk.Owner("."); os.Geteuid() == 0 && owner != 0 {
		if account, err := user.LookupId(strconv.Itoa(owner)); err == nil {
			return fmt.Errorf("this folder belongs to %s, who could not read what root writes; run sudo -u %[1]s keybridge init", account.Username)
		}
	}
	if info, err := os.Stat(".env"); err == nil && info.IsDir() {
		return errors.New(".env is a folder here; run this in a folder of Keybridge's own")
	}
	return checkWritable(".")
}

func checkWritable(folder string) error {
	trial, err := os.CreateTemp(folder, ".keybridge-")
	if err != nil {
		return fmt.Errorf("cannot write in the folder %q (%w); run this in the server's folder, as its user", folder, errors.Unwrap(err))
	}
	return errors.Join(trial.Close(), os.Remove(trial.Name()))
}
