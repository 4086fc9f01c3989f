package testkit

import (
	"context"
	"fmt"
	"net/http/httptest"
	"os"
	"os/exec"
	"strings"
	"testing"
	"time"

	"github.com/chromedp/chromedp"

	"keybridge/test/testdb"
)

// Listen starts a server on SQLite that also answers on a loopback port, at Settings.URL.
func Listen(t testing.TB, settings ...string) *Server {
	t.Helper()
	front := httptest.NewUnstartedServer(nil)
	s := New(t, append(settings, "URL=http://"+front.Listener.Addr().String())...)
	front.Config.Handler = s.Handler
	front.Start()
	t.Cleanup(front.Close)
	return s
}

// Browser is a headless Chromium.
type Browser struct {
	t       testing.TB
	Context context.Context
	// Patience is how long each call waits before it ends the test.
	Patience time.Duration
}

// NewBrowser starts the chromium on PATH.
func NewBrowser(t testing.TB) *Browser {
	t.Helper()
	path, err := exec.LookPath("chromium")
	if err != nil {
		testdb.Missing(t, "chromium")
	}
	options := append(chromedp.DefaultExecAllocatorOptions[:],
		chromedp.ExecPath(path), chromedp.WindowSize(1280, 900), chromedp.WSURLReadTimeout(time.Minute),
		chromedp.Flag("disable-component-update", true), chromedp.Flag("disable-quic", true),
		chromedp.Flag("host-resolver-rules", "MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"),
		chromedp.Flag("no-sandbox", os.Geteuid() == 0), // it will not start as root otherwise
	)
	ctx, stopClock := context.WithTimeout(context.Background(), 10*time.Minute)
	ctx, stopProcess := chromedp.NewExecAllocator(ctx, options...)
	ctx, closeTab := chromedp.NewContext(ctx)
	t.Cleanup(func() {
		closeTab()
		stopProcess()
		stopClock()
	})
	// Chromium lives as long as the context of its first step, so that one cannot be left to Do.
	if err := chromedp.Do(ctx, chromedp.Navigate("about:blank")); err != nil {
		t.Fatal(err)
	}
	return &Browser{t: t, Context: ctx, Patience: time.Minute}
}

// Do takes the steps, and ends the test if one fails.
func (b *Browser) Do(steps ...chromedp.Action[chromedp.Void]) {
	b.t.Helper()
	ctx, cancel := context.WithTimeout(b.Context, b.Patience)
	defer cancel()
	if err := chromedp.Do(ctx, steps...); err != nil {
		b.t.Fatalf("%v, on the page %s", err, b.describe())
	}
}

// describe gives the page's address and text, for a failure.
func (b *Browser) describe() string {
	ctx, cancel := context.WithTimeout(b.Context, 2*time.Second)
	defer cancel()
	page, err := chromedp.Run(ctx, chromedp.Evaluate[string](`location.href + "\n" + document.body.innerText`))
	if err != nil {
		return "that does not answer: " + err.Error()
	}
	return page
}

// Open goes to a page.
func (b *Browser) Open(url string) {
	b.t.Helper()
	b.Do(chromedp.Navigate(url))
}

// Press clicks the first button or link that shows the label.
func (b *Browser) Press(label string) {
	b.t.Helper()
	b.Do(chromedp.Click(fmt.Sprintf(`(//*[self::button or self::a or self::summary][normalize-space()=%q])[1]`, label)))
}

// Type fills in the first field with the name.
func (b *Browser) Type(name, text string) {
	b.t.Helper()
	b.Do(chromedp.SendKeys(fmt.Sprintf(`(//*[@name=%q][not(@type="hidden")])[1]`, name), text))
}

// Sees waits until the page shows the text, and gives all that it shows.
func (b *Browser) Sees(text string) (page string) {
	b.t.Helper()
	return b.await(fmt.Sprintf("showed %q", text), "document.body.innerText", text)
}

// Until waits until the page has loaded and a JavaScript expression is true on it.
func (b *Browser) Until(condition string) {
	b.t.Helper()
	b.await("met "+condition, "String(Boolean("+condition+"))", "true")
}

// await gives the value of a JavaScript expression once it contains the text.
func (b *Browser) await(goal, expression, text string) string {
	b.t.Helper()
	ctx, cancel := context.WithTimeout(b.Context, b.Patience)
	defer cancel()
	for ; ctx.Err() == nil; time.Sleep(50 * time.Millisecond) {
		// It fails while one page is giving way to the next.
		value, _ := chromedp.Run(ctx, chromedp.Evaluate[string](`document.readyState === "complete" ? `+expression+` : ""`))
		if strings.Contains(value, text) {
			return value
		}
	}
	b.t.Fatalf("the page never %s: %s", goal, b.describe())
	return ""
}
