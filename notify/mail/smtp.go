package mail

import (
	"context"
	"crypto/tls"
	"errors"
	"fmt"
	"net"
	"strings"
	"time"

	gomail "github.com/wneessen/go-mail"

	"keybridge/lifecycle/customer"
)

// timeout is how long the server may take to accept a connection, and then each mail.
const timeout = 30 * time.Second

// errRefused marks the faults of one mail, as opposed to those of the server.
var errRefused = errors.New("refused")

// connection is one conversation with the SMTP server.
type connection struct {
	service *Service
	client  *gomail.Client // nil until it is open
	hangUp  context.CancelFunc
}

// open connects and authenticates, unless that has been done. The connection ends with ctx.
func (c *connection) open(ctx context.Context) error {
	if c.client != nil {
		return nil
	}
	ctx, hangUp := context.WithCancel(ctx)
	client, err := gomail.NewClient(c.service.settings.Mail.SMTP.Host, c.options(ctx)...)
	if err == nil {
		err = client.DialWithContext(ctx)
	}
	if err != nil {
		hangUp()
		return err
	}
	c.client, c.hangUp = client, hangUp
	return nil
}

func (c *connection) options(lifetime context.Context) []gomail.Option {
	server := c.service.settings.Mail.SMTP
	policy, security := gomail.TLSMandatory, &tls.Config{ServerName: server.Host, MinVersion: tls.VersionTLS12}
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
	if host := c.service.host(); strings.Contains(host, ".") && net.ParseIP(host) == nil {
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

// send hands a message over. token makes its Message-ID, by which a receiver can tell a repeat.
func (c *connection) send(message Message, token string) error {
	from := c.service.settings.Mail.From
	msg := gomail.NewMsg(gomail.WithNoDefaultUserAgent())
	msg.FromMailAddress(&from)
	// Not every server takes a domain in its own letters.
	if err := msg.To(customer.AddressKey(message.To)); err != nil {
		return fmt.Errorf("%w: %w", errRefused, err)
	}
	msg.Subject(message.Subject)
	msg.SetMessageIDWithValue(token + from.Address[strings.LastIndexByte(from.Address, '@'):])
	msg.SetGenHeader("Auto-Submitted", "auto-generated")
	msg.SetBodyString(gomail.TypeTextPlain, message.Text)
	msg.AddAlternativeString(gomail.TypeTextHTML, message.HTML)

	err := c.client.Send(msg)
	if msg.IsDelivered() {
		return nil // whatever went wrong afterwards
	}
	const closing = 421
	if failure, ok := errors.AsType[*gomail.SendError](err); ok && failure.ErrorCode() != closing &&
		(failure.Reason == gomail.ErrSMTPRcptTo || failure.Reason == gomail.ErrSMTPDataClose && failure.ErrorCode() != 0) {
		return fmt.Errorf("%w: %w", errRefused, err)
	}
	return err
}

func (c *connection) close() {
	if c.client != nil {
		_ = c.client.Close() // a failed goodbye loses nothing
		c.hangUp()
		c.client = nil
	}
}
