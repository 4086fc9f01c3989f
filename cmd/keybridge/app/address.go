package app

import (
	"context"
	"fmt"
	"net"
	"net/http"
	"net/url"
	"time"

	"keybridge/api"
	"keybridge/internal/finding"
)

// CheckURL asks the public address whether it leads to an installation, and with no redirect, which would lose webhooks.
// ifSilent is the remedy for an address that does not answer.
func CheckURL(ctx context.Context, address, installation, ifSilent string) finding.Finding {
	request, err := http.NewRequestWithContext(ctx, http.MethodGet, address+"/readyz", nil)
	if err != nil {
		return finding.New(finding.Failed, "%s. Check KEYBRIDGE_URL.", err)
	}
	client := http.Client{Timeout: 10 * time.Second, CheckRedirect: func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse }}
	response, err := client.Do(request)
	if err != nil {
		return finding.New(finding.Failed, "%s. %s", err, ifSilent)
	}
	defer func() { _ = response.Body.Close() }()

	switch {
	case response.Header.Get("Location") != "":
		return finding.New(finding.Failed, "%s redirects to %q, and webhooks follow no redirect. Set KEYBRIDGE_URL to the final address.", address, response.Header.Get("Location"))
	case response.StatusCode != http.StatusOK:
		return finding.New(finding.Failed, "%s/readyz answers %d. Check the proxy in front of Keybridge, and the server's log.", address, response.StatusCode)
	case response.Header.Get(api.InstallationHeader) != installation:
		return finding.New(finding.Failed, "%s is answered by something other than this installation. Check KEYBRIDGE_URL and the proxy.", address)
	case isLocal(request.URL):
		return finding.New(finding.Warning, "%s answers, but only this machine can reach it. Set KEYBRIDGE_URL to the public address.", address)
	case request.URL.Scheme != "https":
		return finding.New(finding.Warning, "%s answers, but keys travel unencrypted. Put a proxy with TLS in front of it.", address)
	}
	return finding.New(finding.OK, "%s leads to this installation.", address)
}

func isLocal(address *url.URL) bool {
	return address.Hostname() == "localhost" || net.ParseIP(address.Hostname()).IsLoopback()
}

// AskReady asks the server that listens on addr whether it is ready, and gives its installation's id.
func AskReady(ctx context.Context, addr string) (installation string, err error) {
	host, port, err := net.SplitHostPort(addr)
	if err != nil {
		return "", err
	}
	if host == "" || net.ParseIP(host).IsUnspecified() {
		host = "127.0.0.1"
	}
	request, err := http.NewRequestWithContext(ctx, http.MethodGet, "http://"+net.JoinHostPort(host, port)+"/readyz", nil)
	if err != nil {
		return "", err
	}
	client := http.Client{Timeout: 4 * time.Second, Transport: &http.Transport{}} // never through a proxy
	response, err := client.Do(request)
	if err != nil {
		return "", fmt.Errorf("%w; is keybridge serve running on KEYBRIDGE_ADDR?", err)
	}
	defer func() { _ = response.Body.Close() }()
	if response.StatusCode != http.StatusOK {
		return "", fmt.Errorf("the server answers %s; check its log and its database", response.Status)
	}
	return response.Header.Get(api.InstallationHeader), nil
}
