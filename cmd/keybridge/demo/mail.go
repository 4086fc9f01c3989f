package demo

import (
	"context"
	"strings"

	"keybridge/notify/mail"
)

// showMail keeps quiet about the sample customers' mail, and prints whatever the visitor causes after the tour.
func (t *Tour) showMail(message mail.Message) {
	t.mu.Lock()
	shows := t.showsMail
	t.mu.Unlock()
	if shows {
		t.say("\n%s", quoteMail(message))
	} else if message.To == tourBuyer {
		select {
		case t.keyMail <- message:
		default:
		}
	}
}

func (t *Tour) mail(ctx context.Context) error {
	if err := t.app.RunJobs(ctx); err != nil {
		return err
	}
	select {
	case <-ctx.Done():
		return ctx.Err()
	case message := <-t.keyMail:
		t.tell("The buyer gets the key by e-mail, which the demo prints instead of sending.", "%s", strings.TrimSpace(quoteMail(message)))
	}
	t.mu.Lock()
	defer t.mu.Unlock()
	t.showsMail = true
	return nil
}

func quoteMail(message mail.Message) string {
	text := "To: " + message.To + "\nSubject: " + message.Subject + "\n\n" + strings.TrimSpace(message.Text)
	return "   | " + strings.ReplaceAll(text, "\n", "\n   | ")
}
