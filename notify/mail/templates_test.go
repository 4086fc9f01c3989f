package mail_test

import (
	"bytes"
	"net/http"
	"strings"
	"testing"

	"keybridge/test/testdb"
	"keybridge/test/testkit"
)

func (s shop) word(path string, text object) testkit.Answer {
	s.T.Helper()
	return s.Admin(http.MethodPatch, "/mail-templates/"+path, text)
}

func TestMailIsInTheVendorsNameAndTheCustomersLanguage(t *testing.T) {
	scenarios(t, map[string]func(s shop){
		"a name in a subject stays text": func(s shop) {
			s.word("issued/en", object{"subject": "For {name}"}).Want(http.StatusOK)
			s.Issue("acme-forms-pro", "standard", object{"email": buyer, "name": "=?utf-8?q?Locked?="})
			s.expect("For =\u200b?utf-8?q?Locked?=")
		},
		"the brand is in customers' mail, and not in admins'": func(s shop) {
			s.Admin(http.MethodPatch, "/brand", object{"name": "<Bär> & Co", "color": "#ffdd00", "support_email": "help@bücher.example", "language": "de"}).Want(http.StatusOK)
			s.Admin(http.MethodPut, "/brand/logo", testkit.Picture(300, 60)).Want(http.StatusOK)
			s.Must(s.Mail.SendSignInLink(s.T.Context(), owner, "https://example.com/admin", true))
			l := s.Issue("acme-forms-pro", "standard", object{"expires_at": day(8)})
			mails := s.expect("Sign in to the Keybridge dashboard", "Der Schlüssel zu Ihrer Lizenz für Acme Forms Pro")
			admin, m := mails[0], mails[1]
			s.says(m, owner, l.Key, "9. Juli 2026 (UTC)", "Berechtigungscode", "Fragen? Schreiben Sie an help@bücher.example")
			if m.Header.Get("Reply-To") != "<help@xn--bcher-kva.example>" || m.ImageID != "<logo.png>" || !bytes.HasPrefix(m.Image, []byte("\x89PNG")) {
				s.T.Errorf("the headers are %v, and the picture is %q", m.Header, m.ImageID)
			}
			if !strings.Contains(m.HTML, `src="cid:logo.png" alt="&lt;Bär&gt; &amp; Co"`) || !strings.Contains(m.Text, "<Bär> & Co") {
				s.T.Errorf("the name is missing from %s", m.HTML)
			}
			if s.lacks(admin, "Bär"); admin.Header.Get("Reply-To") != "" || admin.Image != nil {
				s.T.Errorf("an admin's mail has %v", admin.Header)
			}
			if reminder := s.expectAt(day(1), "Ihre Lizenz für Acme Forms Pro läuft in 7 Tagen ab")[0]; !strings.Contains(reminder.HTML, `<html lang="de">`) {
				s.T.Error(reminder.HTML)
			}
		},
		"the portal's language goes before the order's, and only its owner sets it": func(s shop) {
			const inFrench = "La clé de votre licence Acme Forms Pro" //nolint:misspell // it is French
			bought := order(1, day(0), testkit.ItemForms)
			body := bought.Body(s.T)
			body["lang"] = "fr"
			s.Deliver(bought.Topic(), body)
			s.expect(inFrench)
			resend := func(subject string) {
				s.T.Helper()
				s.Admin(http.MethodPost, "/licenses/1/resend-key", nil).Want(http.StatusOK)
				s.expect(subject)
			}

			stranger := s.Visitor()
			stranger.Header.Set("Accept-Language", "de")
			stranger.Post("/portal/login", "email="+buyer)
			s.expect("Melden Sie sich an, um Ihre Lizenzen zu sehen")
			resend(inFrench)

			s.SignInCustomer(buyer).Get("/portal?lang=es")
			resend("La clave de su licencia de Acme Forms Pro")
			s.Admin(http.MethodPost, "/licenses/1/hand-over", object{"email": owner}).Want(http.StatusOK)
			s.expect(formsKey)
		},
		"a template is for one language, stays text, and can be reset": func(s shop) {
			s.word("issued/en", object{"subject": "{product} for {name}", "opening": "<b>Hi</b> 100%s\r\n{plan}\r\n\r\nUntil {expires}."}).Want(http.StatusOK)
			s.word("reminder/de", object{"subject": "Bald"}).Want(http.StatusOK)
			s.word("reminder/en", object{"opening": "{masked_key} ends {when}."}).Want(http.StatusOK)
			l := s.Issue("acme-forms-pro", "standard", object{"name": "{masked_key}", "expires_at": day(8)})
			m := s.expect("Acme Forms Pro for {masked_key}")[0]
			s.says(m, owner, l.Key, "Until Jul 9, 2026 (UTC).")
			if !strings.Contains(m.HTML, "&lt;b&gt;Hi&lt;/b&gt; 100%s<br>Standard</p>") || !strings.Contains(m.Text, "<b>Hi</b> 100%s\nStandard\n\nUntil") {
				s.T.Errorf("the opening is wrong in:\n%s\n%s", m.Text, m.HTML)
			}
			reminder := s.expectAt(day(1), "Your Acme Forms Pro license expires in 7 days")[0]
			s.says(reminder, owner, l.Key[len(l.Key)-4:]+" ends in 7 days.")
			s.lacks(reminder, l.Key)

			s.Admin(http.MethodDelete, "/mail-templates/issued/en", nil).Want(http.StatusOK)
			s.grant(400)
		},
	})
}

func TestABadTemplateIsRefused(t *testing.T) {
	s := open(t, testdb.SQLite(t))
	for words, text := range map[string]object{
		"placeholder {key}":     {"opening": "Your key is {key}"},
		"placeholder {link}":    {"subject": "{link}"},
		"placeholder {when}":    {"subject": "Ends {when}"},
		"placeholder {Product}": {"subject": "{Product}"},
		"subject has a brace":   {"subject": "Your {product key"},
		"text has a brace":      {"opening": "{{.Key}}"},
		"one line":              {"subject": "Key\r\nBcc: x@example.com"},
		"151 characters":        {"subject": strings.Repeat("é", 151)},
		"limit is 2000":         {"opening": strings.Repeat("a", 2001)},
		"is empty":              {"subject": "Fine", "opening": " \n"},
		"words of its own":      {"subject": "{name}"},
		"not text":              {"opening": "a\x00b"},
	} {
		if answer := s.word("issued/en", text).Want(http.StatusBadRequest); !strings.Contains(string(answer.Body), words) {
			t.Errorf("%q is missing from %s", words, answer.Body)
		}
	}
	s.word("sign_in/en", object{"subject": "{product}"}).Want(http.StatusBadRequest)
	s.word("alerts/en", object{}).Want(http.StatusNotFound)
	s.word("issued/it", object{}).Want(http.StatusNotFound)
	s.grant(400)
}

func TestEveryMailCanBePreviewedAndTested(t *testing.T) {
	s := open(t, testdb.SQLite(t))
	for _, tag := range []string{"en", "de", "es", "fr"} {
		templates, err := s.Mail.Templates(t.Context(), tag)
		s.Must(err)
		for _, template := range templates {
			opening := template.Opening
			for _, p := range template.Placeholders() {
				opening += " {" + p.Name + "}"
			}
			path := "/mail-templates/" + template.Name + "/" + tag + "/preview"
			shown := s.Admin(http.MethodPost, path, object{"opening": opening}).Want(http.StatusOK).Object()
			text, isKeyMail := shown["text"].(string), strings.Contains("issued resent replaced handed_over", template.Name)
			if strings.ContainsAny(shown["subject"].(string)+text, "{}") || strings.Contains(text, "TEST-AAAA") != isKeyMail || !strings.Contains(text, "/portal") {
				t.Errorf("%s gives %v", path, shown)
			}
		}
	}

	const path = "/mail-templates/expired/fr/test"
	s.Admin(http.MethodPost, path, object{"to": owner, "subject": "Fini : {plan}"}).Want(http.StatusOK)
	s.says(s.expect("Fini : Standard")[0], owner, "pendant 3 jours", "Renouveler votre")
	if s.Admin(http.MethodGet, "/mail-templates/expired/fr", nil).Object()["edited"] != false {
		t.Error("a test saved its text")
	}
	s.Admin(http.MethodPost, path, object{"to": "nobody"}).Want(http.StatusBadRequest)
	s.box.Reject(owner)
	s.Admin(http.MethodPost, path, object{"to": owner}).Want(http.StatusConflict)
	s.expectBacklog(0)
}
