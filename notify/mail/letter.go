package mail

import (
	_ "embed"
	"errors"
	htmltemplate "html/template"
	"strings"
	texttemplate "text/template"

	"keybridge/internal/text"
)

var (
	//go:embed letter.txt
	textSource string
	//go:embed letter.html
	htmlSource string

	textLayout = texttemplate.Must(texttemplate.New("text").Parse(textSource))
	htmlLayout = htmltemplate.Must(htmltemplate.New("html").Parse(htmlSource))
)

// letter is what a mail says, in plain text. The two layouts show the parts that are set, in this order.
type letter struct {
	Sender   string
	Subject  string
	Greeting string
	Lead     string
	Key      string
	Items    []item
	Facts    []fact
	Button   link
	Closing  string
	Portal   string
}

// item is an alert, with the page of its license if it has one.
type item struct{ Text, URL string }

type fact struct{ Label, Value string }

type link struct{ Label, URL string }

func (s *Service) render(to string, l letter) (Message, error) {
	l.Sender, l.Subject = s.settings.Mail.From.Name, text.Line(l.Subject, 200)
	var plain, html strings.Builder
	err := errors.Join(textLayout.Execute(&plain, l), htmlLayout.Execute(&html, l))
	return Message{To: to, Subject: l.Subject, Text: strings.TrimSpace(plain.String()) + "\n", HTML: html.String()}, err
}
