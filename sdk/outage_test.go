package sdk_test

import (
	"io"
	"net/http"
	"net/url"
	"strings"
	"testing"
	"time"
)

func reply(status int, body string) http.HandlerFunc {
	return func(w http.ResponseWriter, _ *http.Request) {
		w.WriteHeader(status)
		_, _ = io.WriteString(w, body)
	}
}

func TestTheServerTimesOutAndTheSiteServes100Pages(t *testing.T) {
	t.Parallel()
	v, s, _ := licensedSite(t)
	s.php(`update_option('http_overrides', ['timeout' => 1]);`)
	v.answerWith(func(_ http.ResponseWriter, r *http.Request) {
		_, _ = io.Copy(io.Discard, r.Body) // only then does the server notice that the client hangs up
		<-r.Context().Done()
	})
	// Some plugins check for updates on any page.
	s.addPlugin("eager", files{"eager.php": `<?php /* Plugin Name: Eager */
		add_action('wp_loaded', fn () => set_site_transient('update_plugins', new stdClass()));`})
	s.wait(2 * day)
	for range 100 {
		s.visit("/").has(licensed)
	}
	s.open(s.browser(), "/wp-admin/admin-ajax.php", url.Values{"action": {"heartbeat"}})
	s.open(s.browser(), "/wp-admin/admin-post.php", url.Values{})
	s.open(s.admin, "/", nil)
	v.expectCalls()

	s.visit("/wp-cron.php")
	v.expectCalls("validate")
	s.visit("/").has(licensed)

	s.cronAfter(2 * time.Hour)
	s.adminPage("update-core.php")
	v.expectCalls()
	s.cronAfter(2 * time.Hour)
	v.expectCalls("validate")
	s.cronAfter(4 * time.Hour)
	v.expectCalls()
}

func TestTheSiteChecksOnceADayEvenWithoutCron(t *testing.T) {
	t.Parallel()
	v, s, _ := licensedSite(t)
	s.cronAfter(19 * time.Hour)
	v.expectCalls()
	s.cronAfter(10 * time.Hour)
	v.expectCalls("validate", "update-check")

	// Nobody came for a month, so the site had no chance to ask.
	s.wait(30 * day)
	s.visit("/").has(licensed)
	s.adminPage("profile.php")
	s.adminPage("profile.php")
	v.expectCalls("validate", "update-check")
}

func TestAnythingButAVerdictLeavesTheSiteLicensed(t *testing.T) {
	t.Parallel()
	v, s, _ := licensedSite(t)
	const refusal = `{"valid": false, "status": "invalid", "activations": []}`
	for _, fault := range []http.HandlerFunc{
		reply(http.StatusServiceUnavailable, refusal),
		reply(http.StatusTooManyRequests, `{"error": {"code": "rate_limited", "message": "<script>slow</script>"}}`),
		reply(http.StatusUnauthorized, `{"error": {"code": "invalid_vendor_key"}}`),
		reply(http.StatusOK, `<html>This domain is for sale.</html>`),
		reply(http.StatusOK, `{"valid": false, "status": "error"}`),
		reply(http.StatusOK, `{"valid": false, "status": "expired"}`),
		reply(http.StatusOK, `{"valid": "no", "status": ["revoked"], "activations": 1, "error": 2, "new_version": []}`),
		reply(http.StatusOK, `"invalid"`),
		http.RedirectHandler("/elsewhere", http.StatusFound).ServeHTTP,
	} {
		v.answerWith(fault)
		s.nextDay()
		if calls := v.takeCalls(); len(calls) == 0 || len(calls) > 2 || calls[0] != "validate" {
			t.Fatalf("the site called %v", calls)
		}
		s.visit("/").has(licensed)
		if strings.Contains(s.settings(forms).has("gave no usable answer").source, "<script>slow") {
			t.Fatal("the server's message is not escaped")
		}
	}
}

func TestTheLastAnswerIsKeptFor14Days(t *testing.T) {
	t.Parallel()
	v, s, _ := licensedSite(t)
	v.answerWith(reply(http.StatusBadGateway, "Bad Gateway"))
	s.cronAfter(14*day - time.Hour)
	s.visit("/").has(licensed)
	s.adminPage("").has("This site stays licensed until")

	s.cronAfter(time.Hour)
	s.visit("/").has(unlicensed)
	s.adminPage("").has("could not be confirmed since")

	v.answerWith(nil)
	s.nextDay()
	s.visit("/").has(licensed)
}
