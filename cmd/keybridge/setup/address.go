package setup

import (
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"net"
	"net/http"
	"strings"
	"sync/atomic"
	"time"

	"keybridge/api"
	"keybridge/cmd/keybridge/app"
	"keybridge/internal/finding"
	"keybridge/models"
)

// askAddr asks only if the port is held by something other than this installation's server.
func (in *interview) askAddr(ctx context.Context) error {
	q := question{text: "Another address to listen on, like 127.0.0.1:8081", setting: listenAddr, flag: "--addr", given: in.flags.Addr}
	if q.given == "" {
		err := in.tryAddr(ctx)
		if err == nil {
			return nil
		}
		if in.isSilent || in.found.Elsewhere[listenAddr] != "" {
			return fmt.Errorf("%w; or choose another address with --addr or %s", err, listenAddr)
		}
		report(finding.New(finding.Warning, "%s.", err))
	}
	if _, err := in.ask(ctx, q); err != nil {
		return err
	}
	return in.tryAddr(ctx)
}

func (in *interview) tryAddr(ctx context.Context) error {
	settings, err := in.settings()
	if err != nil {
		return err
	}
	listener, err := net.Listen("tcp", settings.Addr)
	if err == nil {
		return listener.Close()
	}
	running, _ := app.AskReady(ctx, settings.Addr) // what gives no id is no Keybridge that works
	if running == "" {
		return fmt.Errorf("%w; stop what holds that port", err)
	}
	if exists, err := models.Exists(ctx, in.formerDatabase()); !exists && err == nil {
		return fmt.Errorf("a Keybridge with other data listens on %s; run this in its folder, or stop it", settings.Addr)
	}
	in.running = running
	return nil
}

// keep is the answer that goes on with an address that has failed.
const keep = "keep"

func (in *interview) askURL(ctx context.Context) error {
	settings, _ := in.settings() // a wrong answer is about to be replaced
	if settings.Addr != "" {
		in.say("Sites and the shop reach Keybridge through a proxy with TLS, which passes requests on to http://" + settings.Addr + ".")
	}
	last := in.values[publicURL]
	answer, err := in.ask(ctx, question{
		text: "Keybridge's public address, like https://licenses.example.com", setting: publicURL, flag: "--url", given: in.flags.URL, tidy: webAddress,
	})
	isKept := strings.EqualFold(answer, keep)
	if isKept {
		answer, in.values[publicURL] = last, last
	}
	if err == nil && answer == "" {
		err = errors.New("a public address is needed")
	}
	if err == nil {
		settings, err = in.settings()
	}
	if err != nil {
		return err
	}
	result, hidesClients := in.tryURL(ctx, settings.Addr, settings.URL)
	switch {
	case result.Level != finding.Failed:
	case isKept || in.flags.KeepURL:
		result.Level, in.progress.lacksProxy = finding.Warning, true
	case in.wasTyped:
		return fmt.Errorf("%s Press Enter to try again, or type %s to mend it later", result.Message, keep)
	default:
		return fmt.Errorf("%s To mend it later, add --keep-url", result.Message)
	}
	report(result)
	switch {
	case in.values[trustedProxies] != "" || !needsLocalProxy(settings.Addr, settings.URL):
	case hidesClients:
		report(finding.New(finding.Warning, "The proxy sends no X-Forwarded-For, so all sites share one rate limit. Have it send that, and run this again."))
	default:
		return in.set(trustedProxies, "127.0.0.1,::1")
	}
	return nil
}

// tryURL answers in the server's place unless that runs. It opens no database, and takes no webhook that it would then lose.
func (in *interview) tryURL(ctx context.Context, addr, address string) (result finding.Finding, hidesClients bool) {
	remedy := "Check its DNS record and certificate, and that its proxy leads to " + addr + "."
	if in.running != "" {
		return app.CheckURL(ctx, address, in.running, remedy), false
	}
	listener, err := net.Listen("tcp", addr)
	if err != nil {
		return finding.New(finding.Failed, "%s.", err), false
	}
	id := rand.Text()
	var unforwarded atomic.Bool
	server := &http.Server{ReadHeaderTimeout: 10 * time.Second, Handler: http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if r.URL.Path != "/readyz" {
			http.Error(w, "Keybridge is being set up.", http.StatusServiceUnavailable)
			return
		}
		unforwarded.Store(r.Header.Get("X-Forwarded-For") == "")
		w.Header().Set(api.InstallationHeader, id)
	})}
	go func() { _ = server.Serve(listener) }() // until it is closed
	defer func() { _, _ = server.Close(), listener.Close() }()
	result = app.CheckURL(ctx, address, id, remedy)
	return result, unforwarded.Load()
}
