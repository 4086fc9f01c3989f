package mail

import (
	"context"
	"errors"
	"net"
	"net/textproto"
	"os"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/wneessen/go-mail/smtp"
)

// The clock of these tests is a fake one, so they take no time.
func TestTheWaitForTheLastAnswer(t *testing.T) {
	const never = time.Hour
	for name, c := range map[string]struct {
		answer             string
		answerAt, shutDown time.Duration
		want               error
	}{
		"lasts almost 10 minutes":       {"250 ok", 10*time.Minute - time.Second, never, nil},
		"and no longer":                 {"250 ok", 10*time.Minute + time.Second, never, os.ErrDeadlineExceeded},
		"can end in a refusal":          {"554 spam", time.Minute, never, errRefused},
		"outlasts a shutdown a little":  {"250 ok", 4 * time.Second, time.Second, nil},
		"hears a refusal in that while": {"451 later", 4 * time.Second, time.Second, errRefused},
		"does not hold a shutdown up":   {"250 ok", time.Minute, time.Second, errUnanswered},
	} {
		t.Run(name, func(t *testing.T) {
			synctest.Test(t, func(t *testing.T) {
				ours, theirs := net.Pipe()
				go func() {
					server := textproto.NewConn(theirs)
					_ = server.PrintfLine("220 slow")
					_, _ = server.ReadLine()
					_ = server.PrintfLine("354 go on")
					_, _ = server.ReadDotBytes()
					time.Sleep(c.answerAt)
					_ = server.PrintfLine("%s", c.answer)
				}()
				ctx, cancel := context.WithTimeout(t.Context(), c.shutDown)
				defer cancel()
				client, err := smtp.NewClient(ours, "slow")
				if err != nil {
					t.Fatal(err)
				}
				conn := &connection{client: client}
				context.AfterFunc(conn.lifetime(ctx), func() { _ = ours.Close() })
				if err := conn.transmit(ctx, strings.NewReader("Hello")); !errors.Is(err, c.want) {
					t.Errorf("got %v, want %v", err, c.want)
				}
				conn.hangUp()
				time.Sleep(never) // for the server to end
			})
		})
	}
}
