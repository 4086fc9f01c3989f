package testkit

import (
	"html"
	"net/http"
	"net/http/cookiejar"
	"net/http/httptest"
	"net/url"
	"regexp"
	"strings"

	"keybridge/web/signin"
)

// Visitor asks for pages as a browser would: it keeps cookies and follows redirects within the site.
type Visitor struct {
	server *Server
	jar    http.CookieJar
	// Header is added to every request.
	Header http.Header
}

// Page is what a Visitor ended up seeing.
type Page struct {
	Answer
	Path string
}

// Visitor gives a stranger.
func (s *Server) Visitor() *Visitor {
	jar, err := cookiejar.New(nil)
	s.Must(err)
	return &Visitor{server: s, jar: jar, Header: http.Header{"Sec-Fetch-Site": {"same-origin"}}}
}

// SignInAdmin gives a visitor who is signed in to the dashboard.
func (s *Server) SignInAdmin() *Visitor {
	s.T.Helper()
	return s.signIn(signin.Admin, signin.CommandLine)
}

// SignInCustomer gives a visitor who is signed in to the portal.
func (s *Server) SignInCustomer(email string) *Visitor {
	s.T.Helper()
	return s.signIn(signin.Portal, email)
}

func (s *Server) signIn(realm signin.Realm, subject string) *Visitor {
	s.T.Helper()
	link, err := s.Passes.NewLink(s.T.Context(), realm, subject)
	s.Must(err)
	v := s.Visitor()
	if page := v.Post(link); page.Path != "/"+string(realm) {
		s.T.Fatalf("signing in led to %s: %s", page.Path, page.Text())
	}
	return v
}

// Get opens a route, or a whole URL.
func (v *Visitor) Get(route string) Page {
	v.server.T.Helper()
	return v.Send(http.MethodGet, route, "", "")
}

// Post sends a form. Each field is "name=value", unescaped.
func (v *Visitor) Post(route string, fields ...string) Page {
	v.server.T.Helper()
	form := url.Values{}
	for _, field := range fields {
		name, value, _ := strings.Cut(field, "=")
		form.Add(name, value)
	}
	return v.Send(http.MethodPost, route, "application/x-www-form-urlencoded", form.Encode())
}

// Send sends any body.
func (v *Visitor) Send(method, route, contentType, body string) Page {
	s := v.server
	s.T.Helper()
	address, err := url.Parse(s.Settings.URL + "/")
	s.Must(err)
	for range 10 {
		address, err = address.Parse(route)
		s.Must(err)
		request := httptest.NewRequest(method, address.String(), strings.NewReader(body))
		request.Header = v.Header.Clone()
		request.Header.Set("Content-Type", contentType)
		for _, cookie := range v.jar.Cookies(address) {
			request.AddCookie(cookie)
		}
		answer := s.Do(request)
		v.jar.SetCookies(address, (&http.Response{Header: answer.Header}).Cookies())
		if route = answer.Header.Get("Location"); !strings.HasPrefix(route, "/") {
			return Page{Answer: answer, Path: address.Path}
		}
		method, body = http.MethodGet, ""
	}
	s.T.Fatalf("too many redirects, the last to %s", route)
	return Page{}
}

var tags = regexp.MustCompile(`(?s)<head>.*?</head>|<[^>]*>`)

// Text is what a reader sees, with single spaces.
func (p Page) Text() string {
	return strings.Join(strings.Fields(html.UnescapeString(tags.ReplaceAllString(string(p.Body), " "))), " ")
}

// Want fails the test unless the page has the status.
func (p Page) Want(status int) Page {
	p.t.Helper()
	if p.Status != status {
		p.t.Fatalf("%s answered %d, want %d: %s", p.Path, p.Status, status, p.Text())
	}
	return p
}

// Has fails the test unless each part is in the page's text or its source.
func (p Page) Has(parts ...string) Page {
	p.t.Helper()
	for _, part := range parts {
		if !p.holds(part) {
			p.t.Errorf("%s lacks %q: %s", p.Path, part, p.Text())
		}
	}
	return p
}

// Lacks fails the test if any part is in the page's text or its source.
func (p Page) Lacks(parts ...string) Page {
	p.t.Helper()
	for _, part := range parts {
		if p.holds(part) {
			p.t.Errorf("%s has %q: %s", p.Path, part, p.Text())
		}
	}
	return p
}

func (p Page) holds(part string) bool {
	return strings.Contains(p.Text(), part) || strings.Contains(string(p.Body), part)
}
