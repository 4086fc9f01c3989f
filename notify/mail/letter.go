package mail

import (
	"cmp"
	_ "embed"
	"errors"
	htmltemplate "html/template"
	"regexp"
	"strings"
	texttemplate "text/template"

	"keybridge/brand"
	"keybridge/brand/language"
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

const (
	// logoName is the Content-ID of the logo, which travels within the mail. letter.html has it too.
	logoName = "logo.png"

	standardColor brand.Color = "#2f54d0"
)

// letter is what a mail says, in plain text. The two layouts show the parts that are set, in this order.
type letter struct {
	Language *language.Language
	Color    brand.Color
	ReplyTo  string

	Logo     *brand.Logo
	Sender   string
	Subject  string
	Greeting string
	Lead     string
	Key      string
	Items    []item
	Facts    []fact
	Button   link
	Closing  string
	Portal   link
	Support  string
}

// item is an alert, with the page of its license if it has one.
type item struct{ Text, URL string }

type fact struct{ Label, Value string }

type link struct{ Label, URL string }

var emptyLine = regexp.MustCompile(`\n\s*\n`)

// Paragraphs gives the lines of each paragraph of the lead.
func (l letter) Paragraphs() (all [][]string) {
	for _, paragraph := range emptyLine.Split(l.Lead, -1) {
		all = append(all, strings.Split(paragraph, "\n"))
	}
	return all
}

func (s *Service) render(to string, l letter) (Message, error) {
	l.Sender, l.Subject = cmp.Or(l.Sender, s.settings.Mail.From.Name), text.Line(l.Subject, 200)
	l.Language, l.Color = cmp.Or(l.Language, language.English), cmp.Or(l.Color, standardColor)
	var plain, html strings.Builder
	err := errors.Join(textLayout.Execute(&plain, l), htmlLayout.Execute(&html, l))
	message := Message{
		To: to, Subject: l.Subject, Text: strings.TrimSpace(plain.String()) + "\n", HTML: html.String(),
		ReplyTo: l.ReplyTo, sender: l.Sender, language: l.Language.Tag,
	}
	if l.Logo != nil {
		message.logo = l.Logo.PNG
	}
	return message, err
}
