package mail

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"net/mail"
	"net/textproto"
	"strings"
	"time"

	gomail "github.com/wneessen/go-mail"

	"keybridge/internal/text"
	"keybridge/lifecycle/customer"
)

// answerTimeout is how long the server may take to answer a whole message. It may well deliver one
// that the client has given up on, so RFC 5321, 4.5.3.2.6, asks for 10 minutes.
const answerTimeout = 10 * time.Minute

var (
	// errRefused marks the faults of one mail, as opposed to those of the server.
	errRefused = errors.New("refused")
	// errUnanswered is for a mail that the server had in full when this node had to hang up.
	errUnanswered = errors.New("stopped before the server answered")
	errNeedsUTF8  = errors.New("the server does not offer SMTPUTF8, so it takes only addresses that can be written in ASCII")
)

// send hands a message over. token makes its Message-ID, by which a receiver can tell a repeat.
func (c *connection) send(ctx context.Context, message Message, token string) error {
	from := c.service.sender()
	from.Name = cmp.Or(from.Name, message.sender)
	msg := gomail.NewMsg(gomail.WithNoDefaultUserAgent())
	msg.FromMailAddress(&from)
	// Not every server takes a domain in its own letters.
	if err := msg.To(customer.AddressKey(message.To)); err != nil {
		return fmt.Errorf("%w: %w", errRefused, err)
	}
	if message.ReplyTo != "" {
		msg.ReplyToMailAddress(&mail.Address{Address: customer.AddressKey(message.ReplyTo)})
	}
	msg.SetGenHeader(gomail.HeaderContentLang, message.language)
	// A reader would decode a name such as =?utf-8?q?x?=. The invisible space has the whole subject encoded instead.
	msg.Subject(strings.ReplaceAll(message.Subject, "=?", "=\u200b?"))
	msg.SetMessageIDWithValue(token + from.Address[strings.LastIndexByte(from.Address, '@'):])
	msg.SetGenHeader("Auto-Submitted", "auto-generated")
	msg.SetBodyString(gomail.TypeTextPlain, message.Text)
	msg.AddAlternativeString(gomail.TypeTextHTML, message.HTML)
	if message.logo != nil {
		msg.EmbedReadSeeker(logoName, bytes.NewReader(message.logo), gomail.WithFileContentType("image/png"))
	}

	to := msg.GetTo()[0].Address
	if !c.takes(to) {
		return fmt.Errorf("%w: %w", errRefused, errNeedsUTF8)
	}
	if err := c.begin(from.Address, text.IsASCII(to)); err != nil {
		return err
	}
	if err := c.client.Rcpt(path(to)); err != nil {
		return blame("RCPT TO", err)
	}
	return c.transmit(ctx, msg)
}

func (c *connection) takes(address string) bool {
	takesUTF8, _ := c.client.Extension("SMTPUTF8")
	return takesUTF8 || text.IsASCII(address)
}

// begin names the sender. It asks for SMTPUTF8 only if an address needs it, because every relay on the way must then have it.
func (c *connection) begin(from string, recipientIsASCII bool) error {
	if !c.takes(from) {
		return errNeedsUTF8
	}
	c.client.SkipSMTPUTF8(recipientIsASCII && text.IsASCII(from))
	if err := c.client.UpdateDeadline(timeout); err != nil {
		return err
	}
	if err := c.client.Mail(path(from)); err != nil {
		return fmt.Errorf("MAIL FROM: %w", err)
	}
	return nil
}

// transmit sends the message and the final dot, and waits for the answer.
func (c *connection) transmit(ctx context.Context, message io.WriterTo) error {
	data, err := c.client.Data()
	if err == nil {
		_, err = message.WriteTo(data)
	}
	if err != nil {
		return fmt.Errorf("DATA: %w", err)
	}
	c.awaitsAnswer.Store(true)
	defer c.awaitsAnswer.Store(false)
	if err := errors.Join(ctx.Err(), c.client.UpdateDeadline(answerTimeout)); err != nil {
		return err
	}
	err = data.Close()
	_, isAnswer := errors.AsType[*textproto.Error](err)
	switch {
	case err == nil:
		return nil
	case !isAnswer && ctx.Err() != nil:
		return errUnanswered
	}
	return blame("end of DATA", err)
}

// blame marks an answer as the fault of this one mail, unless the server says that it is closing.
func blame(step string, err error) error {
	const closing = 421
	if answer, ok := errors.AsType[*textproto.Error](err); ok && answer.Code != closing {
		return fmt.Errorf("%w: %s: %w", errRefused, step, err)
	}
	return fmt.Errorf("%s: %w", step, err)
}
