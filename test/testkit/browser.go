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
	ctx, stopClock := context.WithTimeout(context.Background(), 3*time.Minute)
	ctx, stopProcess := chromedp.NewExecAllocator(ctx, options...)
	ctx, closeTab := chromedp.NewContext(ctx)
	t.Cleanup(func() {
		closeTab()
		stopProcess()
		stopClock()
	})
	return &Browser{t: t, Context: ctx}
}

// Do takes the steps, and ends the test if one fails.
func (b *Browser) Do(steps ...chromedp.Action[chromedp.Void]) {
	b.t.Helper()
	if err := chromedp.Do(b.Context, steps...); err != nil {
		b.t.Fatal(err)
	}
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
	for deadline := time.Now().Add(time.Minute); time.Now().Before(deadline); time.Sleep(50 * time.Millisecond) {
		// It fails while one page is giving way to the next.
		page, _ = chromedp.Run(b.Context, chromedp.Evaluate[string](`document.readyState === "complete" ? document.body.innerText : ""`))
		if strings.Contains(page, text) {
			return page
		}
	}
	b.t.Fatalf("the page never showed %q:\n%s", text, page)
	return ""
}
