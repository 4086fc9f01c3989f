package mail_test

import (
	"context"
	"strings"
	"testing"

	"gorm.io/gorm"

	"keybridge/internal/finding"
	"keybridge/notify/mail"
	"keybridge/test/testdb"
	"keybridge/test/testkit"
)

func TestInternationalDomainsGoAsASCII(t *testing.T) {
	s := open(t, testdb.SQLite(t), "MAIL_FROM=Bücher <Lizenz@Bücher.example>", "URL=https://lizenz.bücher.example")
	s.Issue("acme-forms-pro", "standard", object{"email": "kunde@straße.example"})
	s.Issue("acme-forms-pro", "standard", object{"email": "jürgen@example.com"}) // this server has no SMTPUTF8
	m := s.expect(formsKey)[0]
	const from, to = "Lizenz@xn--bcher-kva.example", "kunde@xn--strae-oqa.example"
	if m.From != from || m.To != to || m.Hello != "lizenz.xn--bcher-kva.example" {
		t.Errorf("%s sent from %s to %s", m.Hello, m.From, m.To)
	}
	for header, want := range map[string]string{"From": "<" + from + ">", "To": "<" + to + ">", "Message-ID": "@xn--bcher-kva.example>"} {
		if got := m.Header.Get(header); !strings.HasSuffix(got, want) {
			t.Errorf("%s is %s", header, got)
		}
	}
	if f := s.Mail.Diagnose(t.Context()); len(f) != 2 || !strings.Contains(f[1].Message, "SMTPUTF8") {
		t.Errorf("the doctor says %v", f)
	}
}

func TestTheDoctorTriesTheSender(t *testing.T) {
	s := open(t, testdb.SQLite(t))
	if f := s.Mail.Diagnose(t.Context())[0]; f.Level != finding.OK {
		t.Errorf("the doctor says %v", f)
	}
	s.box.Reject("licenses@shop.example.com")
	if f := s.Mail.Diagnose(t.Context())[0]; f.Level != finding.Failed || !strings.Contains(f.Message, "Not your address") || !strings.Contains(f.Message, "KEYBRIDGE_MAIL_FROM") {
		t.Errorf("the doctor says %v", f)
	}
	s.expect()
}

func TestStoppingBeforeTheLastAnswerSendsNoSecondCopy(t *testing.T) {
	t.Parallel()
	s := open(t, testdb.SQLite(t))
	s.Issue("acme-forms-pro", "standard")
	s.Must(s.Mail.QueueNews(t.Context()))
	ctx, stop := context.WithCancel(t.Context())
	defer stop()
	s.box.BeforeAnswer(func() {
		stop()
		<-t.Context().Done()
	})
	_ = s.Mail.Send(ctx) // it was stopped
	s.expectBacklog(0)
	s.expect(formsKey)
	s.ExpectAlerts(mail.AlertKeyNotSent)
}

func TestAMailThatCannotBeTickedOffIsNotSentAgain(t *testing.T) {
	s := open(t, testdb.SQLite(t))
	exec(s.Server, "CREATE TRIGGER stuck BEFORE DELETE ON kb_mails BEGIN SELECT RAISE(ABORT, 'stuck'); END")
	s.Issue("acme-forms-pro", "standard")
	s.expect(formsKey)
	s.expect()
	exec(s.Server, "DROP TRIGGER stuck")
	s.expect()
	s.expectBacklog(0)
}

func exec(s *testkit.Server, statement string) {
	s.T.Helper()
	s.Must(s.DB.Write(s.T.Context(), func(tx *gorm.DB) error { return tx.Exec(statement).Error }))
}
