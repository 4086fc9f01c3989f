package testkit

import (
	"bytes"
	"cmp"
	"crypto/tls"
	"encoding/base64"
	"errors"
	"io"
	"log"
	"mime"
	"mime/multipart"
	"net"
	"net/mail"
	"net/url"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/emersion/go-sasl"
	"github.com/emersion/go-smtp"
)

// Mail is a message that a Mailbox has received.
type Mail struct {
	To, Subject, Text, HTML string // To is the envelope's recipients
	From, Hello             string // the envelope's sender, and the name that the client gave
	Header                  mail.Header
	Encrypted               bool
	Image                   []byte // the picture within it, if any
	ImageID                 string
}

// MailboxOptions say what a Mailbox asks of its clients.
type MailboxOptions struct {
	Certificate    *tls.Certificate // offers STARTTLS
	ImplicitTLS    bool
	User, Password string
}

// Mailbox is a real SMTP server on the loopback interface.
type Mailbox struct {
	t       testing.TB
	options MailboxOptions
	address string

	mu           sync.Mutex
	down         bool
	rejected     []string
	beforeAnswer func()
	mails        []Mail
	taken        map[int]bool
}

// NewMailbox starts a server that takes all mail, in plain text and without a password.
func NewMailbox(t testing.TB) *Mailbox {
	t.Helper()
	return NewMailboxWith(t, MailboxOptions{})
}

// NewMailboxWith starts a server with TLS or a password.
func NewMailboxWith(t testing.TB, options MailboxOptions) *Mailbox {
	t.Helper()
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	box := &Mailbox{t: t, options: options, address: listener.Addr().String(), taken: map[int]bool{}}
	server := smtp.NewServer(smtp.BackendFunc(func(conn *smtp.Conn) (smtp.Session, error) {
		return &smtpSession{box: box, conn: conn}, nil
	}))
	server.Domain, server.AllowInsecureAuth, server.ErrorLog = "localhost", true, log.New(io.Discard, "", 0)
	listener = smtpListener{Listener: listener, box: box}
	if options.Certificate != nil {
		server.TLSConfig = &tls.Config{Certificates: []tls.Certificate{*options.Certificate}}
	}
	if options.ImplicitTLS {
		listener = tls.NewListener(listener, server.TLSConfig)
	}
	go func() { _ = server.Serve(listener) }()
	t.Cleanup(func() { _, _ = server.Close(), listener.Close() })
	return box
}

// Settings make a server send its mail here.
func (b *Mailbox) Settings() []string {
	address := url.URL{Scheme: "smtp", Host: b.address}
	if b.options.ImplicitTLS {
		address.Scheme = "smtps"
	}
	if b.options.User != "" {
		address.User = url.UserPassword(b.options.User, b.options.Password)
	}
	return []string{"SMTP_URL=" + address.String(), "MAIL_FROM=Acme Plugins <licenses@shop.example.com>"}
}

func (b *Mailbox) locked(fn func()) {
	b.mu.Lock()
	defer b.mu.Unlock()
	fn()
}

// Down makes the server hang up on every new connection. It keeps its port, which another test could take.
func (b *Mailbox) Down() { b.locked(func() { b.down = true }) }

// Up ends Down.
func (b *Mailbox) Up() { b.locked(func() { b.down = false }) }

// Reject makes these the addresses for which, and from which, the server takes no mail.
func (b *Mailbox) Reject(addresses ...string) { b.locked(func() { b.rejected = addresses }) }

// BeforeAnswer has fn called when the server has taken a message, and not yet said so.
func (b *Mailbox) BeforeAnswer(fn func()) { b.locked(func() { b.beforeAnswer = fn }) }

func (b *Mailbox) rejects(address string) (rejected bool) {
	b.locked(func() { rejected = slices.Contains(b.rejected, address) })
	return rejected
}

// All lists every message so far, oldest first.
func (b *Mailbox) All() (mails []Mail) {
	b.locked(func() { mails = slices.Clone(b.mails) })
	return mails
}

// Take lists the messages that neither Take nor Wait has given yet.
func (b *Mailbox) Take() (mails []Mail) {
	b.locked(func() {
		for i, m := range b.mails {
			if !b.taken[i] {
				b.taken[i], mails = true, append(mails, m)
			}
		}
	})
	return mails
}

// Wait gives the next message to an address that has part in its subject or text. It runs no job of a Server.
func (b *Mailbox) Wait(to, part string) Mail {
	b.t.Helper()
	for deadline := time.Now().Add(30 * time.Second); time.Now().Before(deadline); time.Sleep(10 * time.Millisecond) {
		var found *Mail
		b.locked(func() {
			for i, m := range b.mails {
				if !b.taken[i] && m.To == to && strings.Contains(m.Subject+"\n"+m.Text, part) {
					b.taken[i], found = true, &m
					return
				}
			}
		})
		if found != nil {
			return *found
		}
	}
	b.t.Fatalf("no mail to %s with %q came, among %d", to, part, len(b.All()))
	return Mail{}
}

type smtpListener struct {
	net.Listener
	box *Mailbox
}

func (l smtpListener) Accept() (net.Conn, error) {
	for {
		conn, err := l.Listener.Accept()
		var down bool
		l.box.locked(func() { down = l.box.down })
		if err != nil || !down {
			return conn, err
		}
		_ = conn.Close()
	}
}

type smtpSession struct {
	box      *Mailbox
	conn     *smtp.Conn
	signedIn bool
	from     string
	to       []string
}

func (s *smtpSession) Reset()                   { s.to = nil }
func (s *smtpSession) Logout() error            { return nil }
func (s *smtpSession) AuthMechanisms() []string { return []string{sasl.Plain} }

func (s *smtpSession) Auth(string) (sasl.Server, error) {
	return sasl.NewPlainServer(func(_, user, password string) error {
		if s.signedIn = user == s.box.options.User && password == s.box.options.Password; !s.signedIn {
			return smtp.ErrAuthFailed
		}
		return nil
	}), nil
}

func (s *smtpSession) Mail(from string, _ *smtp.MailOptions) error {
	if s.box.options.User != "" && !s.signedIn {
		return smtp.ErrAuthRequired
	}
	if s.from = from; s.box.rejects(from) {
		return &smtp.SMTPError{Code: 553, EnhancedCode: smtp.EnhancedCode{5, 7, 1}, Message: "Not your address"}
	}
	return nil
}

func (s *smtpSession) Rcpt(to string, _ *smtp.RcptOptions) error {
	if s.box.rejects(to) {
		return &smtp.SMTPError{Code: 550, EnhancedCode: smtp.EnhancedCode{5, 1, 1}, Message: "No such user"}
	}
	s.to = append(s.to, to)
	return nil
}

func (s *smtpSession) Data(data io.Reader) error {
	m, err := parseMail(data)
	if err != nil {
		return err
	}
	m.To, m.From, m.Hello = strings.Join(s.to, ", "), s.from, s.conn.Hostname()
	_, m.Encrypted = s.conn.TLSConnectionState()
	var beforeAnswer func()
	s.box.locked(func() { s.box.mails, beforeAnswer = append(s.box.mails, m), s.box.beforeAnswer })
	if beforeAnswer != nil {
		beforeAnswer()
	}
	return nil
}

func parseMail(data io.Reader) (Mail, error) {
	message, err := mail.ReadMessage(data)
	if err != nil {
		return Mail{}, err
	}
	subject, badSubject := new(mime.WordDecoder).DecodeHeader(message.Header.Get("Subject"))
	m := Mail{Subject: subject, Header: message.Header}
	err = m.readParts(message.Header.Get("Content-Type"), message.Body)
	return m, cmp.Or(badSubject, err)
}

func (m *Mail) readParts(contentType string, body io.Reader) error {
	_, params, err := mime.ParseMediaType(contentType)
	if err != nil {
		return err
	}
	for parts := multipart.NewReader(body, params["boundary"]); ; {
		part, err := parts.NextPart()
		if errors.Is(err, io.EOF) {
			return nil
		}
		if err != nil {
			return err
		}
		content, err := io.ReadAll(part)
		switch kind, text := part.Header.Get("Content-Type"), strings.ReplaceAll(string(content), "\r\n", "\n"); {
		case err != nil:
		case strings.HasPrefix(kind, "multipart/"):
			err = m.readParts(kind, bytes.NewReader(content))
		case strings.HasPrefix(kind, "image/"):
			m.ImageID = part.Header.Get("Content-Id")
			m.Image, err = base64.StdEncoding.DecodeString(text)
		case strings.HasPrefix(kind, "text/html"):
			m.HTML = text
		default:
			m.Text = text
		}
		if err != nil {
			return err
		}
	}
}
