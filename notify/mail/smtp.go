package mail

import (
	"context"
	"crypto/tls"
	"net"
	"strings"
	"sync/atomic"
	"time"

	gomail "github.com/wneessen/go-mail"
	"github.com/wneessen/go-mail/smtp"
)

const (
	// timeout is how long the server may take to accept a connection, and then to take in each mail.
	timeout = 30 * time.Second
	// lastWait is how long a node that is stopping still waits for the answer to a mail. Docker kills it after 10 seconds.
	lastWait = 5 * time.Second
)

// connection is one conversation with the SMTP server.
type connection struct {
	service      *Service
	client       *smtp.Client // nil until it is open
	hangUp       context.CancelFunc
	awaitsAnswer atomic.Bool // the server has a whole mail, or is about to
}

// open connects and authenticates, unless that has been done. The connection ends with ctx.
func (c *connection) open(ctx context.Context) error {
	if c.client != nil {
		return nil
	}
	dialer, err := gomail.NewClient(c.host(), c.options(c.lifetime(ctx))...)
	if err == nil {
		c.client, err = dialer.DialToSMTPClientWithContext(ctx)
	}
	if err != nil {
		c.hangUp()
	}
	return err
}

// lifetime ends with hangUp, or with ctx. In that case an answer that is due gets a little longer.
func (c *connection) lifetime(ctx context.Context) context.Context {
	lifetime, end := context.WithCancel(context.WithoutCancel(ctx))
	forget := context.AfterFunc(ctx, func() {
		if c.awaitsAnswer.Load() {
			time.AfterFunc(lastWait, end)
		} else {
			end()
		}
	})
	c.hangUp = func() {
		forget()
		end()
	}
	return lifetime
}

func (c *connection) host() string {
	return asciiDomain(c.service.settings.Mail.SMTP.Host)
}

func (c *connection) options(lifetime context.Context) []gomail.Option {
	server := c.service.settings.Mail.SMTP
	policy, security := gomail.TLSMandatory, &tls.Config{ServerName: c.host(), MinVersion: tls.VersionTLS12}
	dial := (&net.Dialer{}).DialContext
	switch {
	case server.ImplicitTLS:
		policy, dial = gomail.NoTLS, (&tls.Dialer{Config: security}).DialContext
	case server.Loopback:
		// Plain text would do here, and a local relay's certificate is self-signed or for its public name.
		policy, security.InsecureSkipVerify = gomail.TLSOpportunistic, true
	}
	options := []gomail.Option{
		gomail.WithPort(server.Port), gomail.WithTimeout(timeout), gomail.WithTLSPolicy(policy), gomail.WithTLSConfig(security),
		// Left to itself, go-mail heeds a context only while dialing, and leaves a failed handshake's socket open.
		gomail.WithDialContextFunc(func(ctx context.Context, network, address string) (net.Conn, error) {
			conn, err := dial(ctx, network, address)
			if err == nil {
				context.AfterFunc(lifetime, func() { _ = conn.Close() })
			}
			return conn, err
		}),
	}
	// Strict servers want a full domain name, which a container's host name is not.
	if host := asciiDomain(c.service.host()); strings.Contains(host, ".") && net.ParseIP(host) == nil {
		options = append(options, gomail.WithHELO(host))
	}
	if server.User == "" {
		return options
	}
	mechanisms := []gomail.SMTPAuthType{gomail.SMTPAuthPlain, gomail.SMTPAuthLogin}
	if server.Loopback {
		mechanisms = []gomail.SMTPAuthType{gomail.SMTPAuthPlainNoEnc, gomail.SMTPAuthLoginNoEnc}
	}
	return append(options, gomail.WithOpportunisticSMTPAuth(mechanisms...), gomail.WithUsername(server.User), gomail.WithPassword(server.Password))
}

func (c *connection) close() {
	if c.client != nil {
		_, _ = c.client.UpdateDeadline(lastWait), c.client.Quit() // a failed goodbye loses nothing
		c.hangUp()
		c.client = nil
	}
}
