package api_test

import (
	"fmt"
	"strconv"
	"testing"
	"time"
)

// exhaust sends requests until one is throttled. An allowance refills in real time, so on a slow machine more get through.
func (s *server) exhaust(allowance int, period time.Duration, names string, send func(i int) answer) {
	s.t.Helper()
	start := time.Now()
	for passed := 0; passed < 10*allowance; passed++ {
		a := send(passed)
		if a.status != 429 {
			continue
		}
		a.refuses(429, "rate_limited", names)
		if wait, err := strconv.Atoi(a.header.Get("Retry-After")); err != nil || wait < 1 || wait > 1+int(period.Seconds())/allowance {
			s.t.Errorf("Retry-After is %q", a.header.Get("Retry-After"))
		}
		refilled := int(float64(allowance) * time.Since(start).Seconds() / period.Seconds())
		if passed < allowance || passed > allowance+refilled {
			s.t.Errorf("%d requests passed, want %d and at most %d refilled", passed, allowance, refilled)
		}
		return
	}
	s.t.Fatal("no request was throttled")
}

func TestOnlyTheSiteThatFloodsIsThrottled(t *testing.T) {
	s := onSQLite(t)
	l, neighbor := s.issue("acme-seo", "agency"), s.issue("acme-seo", "personal")
	s.exhaust(120, time.Minute, "120 requests a minute", func(i int) answer {
		spelling := fmt.Sprintf("https://www.noisy.com/%d", i)
		switch i % 3 {
		case 0:
			return s.packEdge("validate", l, spelling)
		case 1:
			return s.licenceForge("validate", l, spelling)
		}
		return s.validate(l, spelling)
	})
	s.activate(l, "quiet.com").is(201, `{}`)
	s.validate(neighbor, "noisy.com").is(200, `{"status": "domain_not_activated"}`)
}

func TestAnAgencysSitesThatNameNoDomainAreThrottledApart(t *testing.T) {
	s := onSQLite(t)
	keyAlone := s.issue("acme-seo", "agency").fill("license_key={key}")
	s.exhaust(120, time.Minute, "120 requests a minute", func(int) answer { return s.send("POST /v1/licenses/validate", keyAlone) })
	s.from("198.51.100.7").send("POST /v1/licenses/validate", keyAlone).is(200, `{"valid": true}`)
}

func TestGuessingKeysIsThrottledWhileKnownKeysPass(t *testing.T) {
	s := onSQLite(t)
	l := s.issue("acme-seo", "personal")
	s.exhaust(60, time.Minute, "60 unknown keys a minute", func(i int) answer {
		guess := ownedKey{Key: fmt.Sprintf("SEO-%d", i)}
		if i%2 == 0 {
			return s.activate(guess, "example.com")
		}
		return s.validate(guess, "example.com")
	})
	s.activate(l, "example.com").is(201, `{}`)
	s.from("198.51.100.7").validate(unknown, "example.com").is(200, `{"status": "invalid"}`)
}

func TestANetworkCannotPassAsManyAddresses(t *testing.T) {
	s := onSQLite(t)
	const guess = "licenseKey=SEO-0000&domain=example.com"
	s.exhaust(60, time.Minute, "unknown keys", func(i int) answer {
		return s.from(fmt.Sprintf("2001:db8::%x", i)).send("POST /v1/licenses/validate", guess, fmt.Sprintf("X-Forwarded-For: 198.51.100.%d", i%256))
	})
	s.from("2001:db8:0:1::1").send("POST /v1/licenses/validate", guess).is(200, `{"status": "invalid"}`)
}

func TestOnlyATrustedProxyMayNameTheClient(t *testing.T) {
	s := onSQLite(t, "KEYBRIDGE_TRUSTED_PROXIES=10.0.0.0/8")
	for _, c := range []struct{ peer, header, want string }{
		{"10.1.2.3", "X-Forwarded-For: 198.51.100.7", "198.51.100.7"},
		{"10.1.2.3", "X-Forwarded-For: 203.0.113.9, 198.51.100.7, 10.0.0.1", "198.51.100.7"},
		{"10.1.2.3", "X-Real-IP: 198.51.100.7", "10.1.2.3"},
		{"192.0.2.5", "X-Forwarded-For: 198.51.100.7", "192.0.2.5"},
	} {
		l := s.issue("acme-seo", "personal")
		s.from(c.peer).send(l.fill("POST /v1/licenses/{key}/domains"), "domain=example.com", c.header).is(201, `{}`)
		s.admin(l.fill("GET /licenses/{id}/activations"), "").is(200, `{"data": [{"ip": "`+c.want+`"}]}`)
	}
}

func TestNewActivationsAreThrottledWhileRepeatedOnesPass(t *testing.T) {
	s := onSQLite(t)
	l, other := s.issue("acme-seo", "personal"), s.issue("acme-seo", "personal")
	s.exhaust(600, time.Minute, "600 new activations a minute", func(i int) answer { return s.activate(l, fmt.Sprintf("site%d.com", i)) })
	for range 20 {
		s.activate(l, "site0.com").is(201, `{}`)
	}
	s.activate(other, "example.com").is(201, `{}`)
}

func TestTrialRequestsAreThrottledByAddressAndByAccount(t *testing.T) {
	s := onSQLite(t)
	request := func(s *server, email string) answer {
		return s.send("POST /v1/trials", "product=acme-forms-pro&email="+email)
	}
	s.exhaust(10, time.Minute, "10 trial requests a minute", func(i int) answer { return request(s, fmt.Sprintf("person%d@example.com", i)) })
	s.exhaust(10, time.Hour, "10 trial requests an hour", func(i int) answer {
		return request(s.from(fmt.Sprintf("198.51.100.%d", i)), []string{"tina@example.com", "+TINA@example.com"}[i%2])
	})
	request(s.from("203.0.113.9"), "tom@example.com").is(202, `{"requested": true}`)
}
