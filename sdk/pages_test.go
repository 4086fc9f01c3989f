package sdk_test

import (
	"html"
	"io"
	"net/http"
	"net/url"
	"regexp"
	"strings"
)

// page is what a browser ended up seeing.
type page struct {
	site   *site
	url    *url.URL
	status int
	source string
}

// open gets a page, or posts the form if there is one.
func (s *site) open(browser *http.Client, path string, form url.Values) page {
	s.t.Helper()
	method := http.MethodGet
	if form != nil {
		method = http.MethodPost
	}
	request, err := http.NewRequest(method, "http://"+s.host+path, strings.NewReader(form.Encode()))
	s.must(err)
	request.Header.Set("Content-Type", "application/x-www-form-urlencoded")
	response, err := browser.Do(request)
	s.must(err)
	defer response.Body.Close()
	body, err := io.ReadAll(response.Body)
	s.must(err)
	return page{site: s, url: response.Request.URL, status: response.StatusCode, source: string(body)}
}

func (s *site) signIn(user string) *http.Client {
	s.t.Helper()
	browser := s.browser()
	s.open(browser, "/wp-login.php", url.Values{"log": {user}, "pwd": {password}, "redirect_to": {"/readme.html"}})
	return browser
}

// visit opens a page as a stranger.
func (s *site) visit(path string) page {
	s.t.Helper()
	return s.open(s.browser(), path, nil)
}

func (s *site) adminPage(path string) page {
	s.t.Helper()
	return s.open(s.admin, "/wp-admin/"+path, nil)
}

func settingsPath(slug string) string {
	return "options-general.php?page=keybridge_license_" + slug
}

func (s *site) settings(slug string) page {
	s.t.Helper()
	return s.adminPage(settingsPath(slug))
}

func (s *site) enter(slug, key string) page {
	s.t.Helper()
	return s.settings(slug).press("Activate", "license_key", key)
}

// addPlugin uploads a plugin and turns it on.
func (s *site) addPlugin(folder string, plugin files) {
	s.t.Helper()
	s.write("plugins/"+folder, plugin)
	s.turn("activate", folder)
}

// turn follows a plugin's link to "activate" or "deactivate" it.
func (s *site) turn(action, folder string) page {
	s.t.Helper()
	return s.adminPage("plugins.php").follow("action=" + action + "&plugin=" + folder + "%2F").has("Plugin " + action + "d.")
}

var (
	links      = regexp.MustCompile(`href=["']([^"']+)`)
	formSource = regexp.MustCompile(`(?s)<form method="post" action="([^"]+)".*?</form>`)
	hidden     = regexp.MustCompile(`type="hidden" name="(\w+)" value="([^"]*)"`)
	unseen     = regexp.MustCompile(`(?s)<head>.*?</head>|<script.*?</script>|<style.*?</style>|<[^>]*>`)
)

// link finds the first link whose address holds the part.
func (p page) link(part string) string {
	p.site.t.Helper()
	for _, link := range links.FindAllStringSubmatch(p.source, -1) {
		if address := html.UnescapeString(link[1]); strings.Contains(address, part) {
			return p.resolve(address)
		}
	}
	p.site.t.Fatalf("%s has no link to %s: %s", p.url, part, p.text())
	return ""
}

func (p page) resolve(address string) string {
	target, err := p.url.Parse(address)
	p.site.must(err)
	return target.RequestURI()
}

func (p page) follow(part string) page {
	p.site.t.Helper()
	return p.site.open(p.site.admin, p.link(part), nil)
}

// press sends the form that has the button, with the given names and values filled in.
func (p page) press(label string, filled ...string) page {
	p.site.t.Helper()
	button := regexp.MustCompile(`<button name="(\w+)" value="(\w+)"[^>]*>` + regexp.QuoteMeta(label) + `<`)
	for _, form := range formSource.FindAllStringSubmatch(p.source, -1) {
		pressed := button.FindStringSubmatch(form[0])
		if pressed == nil {
			continue
		}
		fields := url.Values{}
		for _, field := range append(hidden.FindAllStringSubmatch(form[0], -1), pressed) {
			fields.Set(field[1], field[2])
		}
		for i := 0; i < len(filled); i += 2 {
			fields.Set(filled[i], filled[i+1])
		}
		return p.site.open(p.site.admin, p.resolve(html.UnescapeString(form[1])), fields)
	}
	p.site.t.Fatalf("%s has no button %q: %s", p.url, label, p.text())
	return page{}
}

func (p page) text() string {
	return strings.Join(strings.Fields(html.UnescapeString(unseen.ReplaceAllString(p.source, " "))), " ")
}

func (p page) holds(part string) bool {
	return strings.Contains(p.text(), part) || strings.Contains(p.source, part)
}

// has ends the test unless each part is in the page's text or its source.
func (p page) has(parts ...string) page {
	p.site.t.Helper()
	for _, part := range parts {
		if !p.holds(part) {
			p.site.t.Fatalf("%s (%d) lacks %q: %s", p.url, p.status, part, p.text())
		}
	}
	return p
}

func (p page) lacks(parts ...string) page {
	p.site.t.Helper()
	for _, part := range parts {
		if p.holds(part) {
			p.site.t.Fatalf("%s has %q: %s", p.url, part, p.text())
		}
	}
	return p
}

func (p page) want(status int) page {
	p.site.t.Helper()
	if p.status != status {
		p.site.t.Fatalf("%s answered %d, want %d: %s", p.url, p.status, status, p.text())
	}
	return p
}
