package mail_test

import (
	"context"
	"crypto/ed25519"
	"crypto/rand"
	"crypto/tls"
	"crypto/x509"
	"encoding/pem"
	"fmt"
	"net"
	"net/http/httptest"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"sync"
	"testing"
	"time"

	"keybridge/internal/finding"
	"keybridge/notify/mail"
	"keybridge/test/testdb"
	"keybridge/test/testkit"
)

const (
	signInLink = "https://licenses.example.com/portal/sign-in/secret-token"
	signIn     = "Sign in to see your licenses"
)

// work runs a node's jobs as a server does, until the test ends or stop is called.
func work(s *testkit.Server) (stop func()) {
	ctx, cancel := context.WithCancel(s.T.Context())
	var running sync.WaitGroup
	running.Go(func() { s.Work(ctx) })
	s.T.Cleanup(running.Wait)
	return func() {
		cancel()
		running.Wait()
	}
}

func TestTroubleWithSMTP(t *testing.T) {
	scenarios(t, map[string]func(shop){
		"mail waits while the server is down, and goes by itself when it is back": func(s shop) {
			s.box.Down()
			l := s.Issue("acme-forms-pro", "standard")
			s.expect()
			s.expectBacklog(1)
			s.Activate(l.Key, "example.com")
			s.ExpectVerdict(l.Key, "example.com", "valid")
			s.box.Up()
			work(s.Server)
			s.box.Wait(owner, l.Key)
		},
		"a rejected address holds up nobody else, and is tried again": func(s shop) {
			s.box.Reject(owner)
			l := s.Issue("acme-forms-pro", "standard")
			s.Send(order(100, day(0), testkit.ItemForms).By(0, "not an address"), order(101, day(0), testkit.ItemForms))
			s.says(s.expect(formsKey)[0], buyer)
			if f := s.Mail.Diagnose(s.T.Context()); len(f) != 2 || f[1].Level != finding.Warning || !strings.Contains(f[1].Message, "waiting: 2") {
				s.T.Errorf("the doctor says %v", f)
			}
			s.box.Reject()
			work(s.Server)
			s.box.Wait(owner, l.Key)
		},
		"a key that has waited 7 days is dropped with an alert, which resending ends": func(s shop) {
			s.grant(8)
			s.box.Down()
			l := s.Issue("acme-forms-pro", "standard")
			s.expect()
			s.expectAt(day(7).Add(-time.Second))
			s.ExpectAlerts()
			s.expectAt(day(8))
			s.expectAt(day(15))
			s.expectBacklog(0)
			s.ExpectAlerts(mail.AlertKeyNotSent) // and none for the reminder or the notice
			s.box.Up()
			s.expectAt(day(16))
			s.Must(s.Licenses.ResendKey(s.T.Context(), "admin", l.ID))
			s.expect(formsKey)
			s.ExpectAlerts()
		},
		"a sign-in link goes ahead of a backlog": func(s shop) {
			s.box.Down()
			s.Issue("acme-forms-pro", "standard")
			s.expect()
			s.box.Up()
			s.Must(s.Mail.SendSignInLink(s.T.Context(), buyer, signInLink, false))
			s.says(s.expect(signIn, formsKey)[0], buyer, signInLink)
		},
		"a sign-in link is dropped after 15 minutes": func(s shop) {
			s.box.Down()
			s.Must(s.Mail.SendSignInLink(s.T.Context(), buyer, signInLink, true))
			s.expect()
			s.box.Up()
			s.expectAt(s.Now().Add(15 * time.Minute))
			s.expectBacklog(0)
			s.ExpectAlerts()
		},
	})
}

func TestMailWaitsUntilSMTPIsSet(t *testing.T) {
	env := testdb.SQLite(t)
	unset := testkit.On(t, env)
	l := unset.Issue("acme-forms-pro", "standard")
	unset.Advance(0)
	if f := unset.Mail.Diagnose(t.Context()); unset.Mail.On() || len(f) != 2 || f[0].Level != finding.Off || f[1].Level != finding.Warning {
		t.Errorf("the doctor says %v", f)
	}
	s := open(t, env)
	s.says(s.expectAt(day(6), formsKey)[0], owner, l.Key)
}

func TestTheDemoShowsItsMail(t *testing.T) {
	s := testkit.New(t)
	var shown []mail.Message
	s.Mail.ShowInstead(func(m mail.Message) { shown = append(shown, m) })
	l := s.Issue("acme-forms-pro", "standard")
	s.Advance(0)
	s.Advance(time.Hour)
	if !s.Mail.On() || len(shown) != 1 || shown[0].To != owner || shown[0].Subject != formsKey || !strings.Contains(shown[0].Text, l.Key) {
		t.Errorf("shown: %v", shown)
	}
}

func TestTwoNodesSendEachMailOnce(t *testing.T) {
	t.Parallel()
	testdb.Each(t, func(t *testing.T, env map[string]string) {
		s := open(t, env)
		other := testkit.On(t, s.Env)
		address := func(i int) string { return fmt.Sprintf("owner%d@example.com", i) }
		const owners = 20
		for i := range owners {
			s.Issue("acme-forms-pro", "standard", object{"email": address(i)})
		}
		for now, subject := range []string{formsKey, expiresIn(30)} {
			s.Clock.Set(day(now * 335))
			other.Clock.Set(s.Now())
			stop, stopOther := work(s.Server), work(other)
			for i := range owners {
				s.box.Wait(address(i), subject)
			}
			// A node that is stopped in the middle of a mail may send it again.
			for waiting := int64(1); waiting > 0; time.Sleep(10 * time.Millisecond) {
				var err error
				waiting, err = s.Mail.Backlog(t.Context())
				s.Must(err)
			}
			stop()
			stopOther()
			s.expect()
		}
		ids := map[string]bool{}
		for _, m := range s.box.All() {
			ids[m.Header.Get("Message-ID")] = true
		}
		if len(ids) != 2*owners {
			t.Errorf("%d Message-IDs for %d mails", len(ids), 2*owners)
		}
	})
}

// certificate is self-signed, for 127.0.0.1. file holds it for a process that is to trust it.
func certificate(t *testing.T) (cert *tls.Certificate, file string) {
	t.Helper()
	server := httptest.NewTLSServer(nil)
	server.Close()
	file = filepath.Join(t.TempDir(), "roots.pem")
	if err := os.WriteFile(file, pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: server.Certificate().Raw}), 0o600); err != nil {
		t.Fatal(err)
	}
	return &server.TLS.Certificates[0], file
}

func TestEncryptionAndPasswords(t *testing.T) {
	trusted, file := certificate(t)
	t.Setenv("SSL_CERT_FILE", file) // read at the first verification in this process, which is here
	untrusted := selfSigned(t)
	const user, password = "shop@example.com", "p@ss/word"
	for name, c := range map[string]struct {
		box           testkit.MailboxOptions
		remote        bool // the host counts as another machine
		wrongPassword bool
		fault         string
	}{
		"STARTTLS with a password":         {box: testkit.MailboxOptions{Certificate: trusted, User: user, Password: password}, remote: true},
		"smtps with a password":            {box: testkit.MailboxOptions{Certificate: trusted, ImplicitTLS: true, User: user, Password: password}, remote: true},
		"a local relay with a password":    {box: testkit.MailboxOptions{User: user, Password: password}},
		"a local relay that signs itself":  {box: testkit.MailboxOptions{Certificate: untrusted}},
		"another machine without STARTTLS": {remote: true, fault: "STARTTLS"},
		"STARTTLS, signed by nobody":       {box: testkit.MailboxOptions{Certificate: untrusted}, remote: true, fault: "certificate"},
		"smtps, signed by nobody":          {box: testkit.MailboxOptions{Certificate: untrusted, ImplicitTLS: true}, fault: "certificate"},
		"a wrong password":                 {box: testkit.MailboxOptions{User: user, Password: password}, wrongPassword: true, fault: "AUTH"},
	} {
		t.Run(name, func(t *testing.T) {
			if c.box.Certificate == trusted && runtime.GOOS != "linux" {
				t.Skip("only Linux takes its trusted certificates from SSL_CERT_FILE")
			}
			box := testkit.NewMailboxWith(t, c.box)
			s := shop{testkit.New(t, box.Settings()...), box}
			s.Settings.Mail.SMTP.Loopback = !c.remote
			if c.wrongPassword {
				s.Settings.Mail.SMTP.Password += "!"
			}
			verdict := s.Mail.Diagnose(t.Context())[0]
			s.Issue("acme-forms-pro", "standard")
			if c.fault != "" {
				s.expect()
				s.expectBacklog(1)
				if verdict.Level != finding.Failed || !strings.Contains(verdict.Message, c.fault) || strings.Contains(verdict.Message, password) {
					t.Errorf("the doctor says %v", verdict)
				}
			} else if m := s.expect(formsKey)[0]; verdict.Level != finding.OK || m.Encrypted != (c.box.Certificate != nil) {
				t.Errorf("encrypted: %t, and the doctor says %v", m.Encrypted, verdict)
			}
		})
	}
}

func selfSigned(t *testing.T) *tls.Certificate {
	t.Helper()
	key := ed25519.NewKeyFromSeed(make([]byte, ed25519.SeedSize))
	template := &x509.Certificate{IPAddresses: []net.IP{net.IPv4(127, 0, 0, 1)}, NotAfter: time.Now().Add(time.Hour)}
	der, err := x509.CreateCertificate(rand.Reader, template, template, key.Public(), key)
	if err != nil {
		t.Fatal(err)
	}
	return &tls.Certificate{Certificate: [][]byte{der}, PrivateKey: key}
}
