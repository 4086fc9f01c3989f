package releases_test

import (
	"fmt"
	"strings"
	"testing"

	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"

	"keybridge/test/testkit"
)

func TestHeadersAndReadmesReadTheSameHoweverTheyAreSaved(t *testing.T) {
	const (
		header = "<?php\n/*\n * Plugin Name: Café\n * Author: <a href=\"#\">Müller & Söhne</a>\n * Version: %d\n * Requires at least: 6.2\n */\n"
		about  = "=== Café ===\nRequires at least: 5.0\nRequires PHP: 8.1\nTested up to: WordPress 6.8.1\n\n== Description ==\nPour le café\n\n" +
			"== Changelog ==\n= %d - 2026-07-01 =\n* Größe\n"
	)
	must := func(text string, _ error) string { return text }
	same := func(text string) string { return text }
	windows := func(text string) string { return strings.ReplaceAll(text, "\n", "\r\n") }
	mac := func(text string) string { return strings.ReplaceAll(text, "\n", "\r") }
	marked := func(text string) string { return "\ufeff" + text }
	western := func(text string) string { return must(charmap.Windows1252.NewEncoder().String(text)) }
	wide := func(text string) string {
		return must(unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(windows(text)))
	}
	pasted := func(text string) string { return strings.ReplaceAll(text, " ", "\u00a0") }
	s := shop(t)
	for i, save := range [][2]func(string) string{{same, same}, {windows, windows}, {mac, mac}, {marked, marked}, {western, western}, {same, wide}, {same, pasted}} {
		r, err := publish(s, seo, testkit.Zip{mainFile: save[0](fmt.Sprintf(header, i+1)), "acme-seo/README.TXT": save[1](fmt.Sprintf(about, i+1))}.Bytes())
		got := strings.Join([]string{r.Author, r.Requires, r.RequiresPHP, r.Tested, r.Description, r.Notes}, "|")
		if want := "Müller & Söhne|6.2|8.1|6.8.1|<p>Pour le café</p>|<ul>\n<li>Größe</li>\n</ul>"; got != want || err != nil {
			t.Errorf("form %d: got %q, %v", i, got, err)
		}
	}
}

func TestAVersionsNotesAreItsEntryInTheChangelog(t *testing.T) {
	s := shop(t)
	for i, title := range []string{
		"= %s =", "=%s=", "= v%s (July 1, 2026) =", "= 2026-07-01 - version %s =", "== %s ==", "## %s", "### [%s] - 2026-07-01", "**%s**", "%s - 2026-07-01", "Version %s",
	} {
		version := fmt.Sprintf("1.%d", i)
		entry := func(version, body string) string { return fmt.Sprintf(title, version) + "\n" + body + "\n\n" }
		about := "# Sample\n\n## Change Log\n" + entry(version+".1", "* Later") + entry(version, "* Ours\n\n#### Fixed\n* Now on PHP 8.4") + entry("0.9", "* Earlier") +
			"== Upgrade Notice ==\n" + entry(version, "Hurry")
		r, err := publish(s, seo, testkit.PluginZip(seo, version).With(readme, about).Bytes())
		if want := "<ul>\n<li>Ours</li>\n</ul>\n<h4>Fixed</h4>\n<ul>\n<li>Now on PHP 8.4</li>\n</ul>"; r.Notes != want || err != nil {
			t.Errorf("%s: got %q, %v", title, r.Notes, err)
		}
		if !strings.Contains(r.Changelog, "Earlier") || strings.Contains(r.Changelog, "Hurry") {
			t.Errorf("%s: the changelog is %q", title, r.Changelog)
		}
	}
}

func TestAReadmeCannotRunScriptsInACustomersAdmin(t *testing.T) {
	const body = "<script>alert(1)</script>\n\n[a](javascript:alert(1)) <img src=x onerror=alert(1)> <b onclick=alert(1)>bold</b> " +
		"<iframe src=//x.test></iframe> [docs](https://vendor.example/docs) `<i>`\n"
	r, err := publish(shop(t), seo, testkit.Zip{
		mainFile: "Plugin Name: A\nVersion: 1.0\nPlugin URI: javascript:alert(1)\nAuthor: &lt;script&gt;A\nRequires PHP: <b>7.4",
		readme:   "== Description ==\n" + body + "== Changelog ==\n= 1.0 =\n" + body,
	}.Bytes())
	if err != nil || r.Homepage != "" || r.Author != "scriptA" || r.RequiresPHP != "7.4" {
		t.Errorf("got %+v, %v", r, err)
	}
	for _, html := range []string{r.Description, strings.TrimPrefix(r.Changelog, "<h4>1.0</h4>"), r.Notes} {
		want := `<p>a <b>bold</b> <a href="https://vendor.example/docs">docs</a> <code>&lt;i&gt;</code></p>`
		if got := strings.Join(strings.Fields(html), " "); got != want {
			t.Errorf("got %s", got)
		}
	}
}

func TestATagThatAChangelogNamesStaysText(t *testing.T) {
	s, version := shop(t), 0
	for entry, want := range map[string]string{
		"* Escape the <textarea> value":                   "<li>Escape the &lt;textarea&gt; value</li>",
		"* <script> tags are removed":                     "<li>&lt;script&gt; tags are removed</li>",
		"* <div class=\"a\"> is gone":                     "<li>&lt;div class=&#34;a&#34;&gt; is gone</li>",
		"* No empty <p> or <br> in <strong>mail</strong>": "<li>No empty &lt;p&gt; or &lt;br&gt; in <strong>mail</strong></li>",
		"* Opens <title>\n* Closes </title>":              "<li>Opens &lt;title&gt;</li> <li>Closes &lt;/title&gt;</li>",
		"* Lazy <img> and `<style>`, for PHP < 8":         "<li>Lazy &lt;img&gt; and <code>&lt;style&gt;</code>, for PHP &lt; 8</li>",
		"* Reads <?php echo 1 ?> too":                     "<li>Reads &lt;?php echo 1 ?&gt; too</li>",
		"* Wrap in <div></div>, no empty <p></p>":         "<li>Wrap in &lt;div&gt;&lt;/div&gt;, no empty &lt;p&gt;&lt;/p&gt;</li>",
		"* Allow <script>x</script> and <img src=x>":      "<li>Allow &lt;script&gt;x&lt;/script&gt; and &lt;img src=x&gt;</li>",
		"* Keep <!--more--> and the <br>":                 "<li>Keep &lt;!--more--&gt; and the &lt;br&gt;</li>",
		"Adds <script>\n\n= 0.9 =\nDrops </script>\n":     "<p>Adds &lt;script&gt;</p> <h4>0.9</h4> <p>Drops &lt;/script&gt;</p>",
		"* One<br>two": "<li>One<br>two</li>",
		"<ul>\n<li>Written</li>\n\n<li>as HTML</li>\n</ul>\n": "<ul> <li>Written</li> <li>as HTML</li> </ul>",
	} {
		version++
		r, err := publish(s, seo, testkit.PluginZip(seo, fmt.Sprint(version)).With(readme, "== Changelog ==\n= 1.0 =\n"+entry+"\n* Last").Bytes())
		if got := strings.Join(strings.Fields(r.Changelog), " "); !strings.Contains(got, want) || !strings.Contains(got, "<li>Last</li>") || err != nil {
			t.Errorf("%s: got %s, %v", entry, got, err)
		}
	}
}

func TestAChangelogInAFileOfItsOwn(t *testing.T) {
	s, minor := shop(t), 0
	for name, form := range map[string]string{
		"changelog.txt": "*** Acme Changelog ***\r\n\r\n2026-05-01 - version %s\r\n* Ours\r\n\r\n2026.01.01 - version 0.9\r\n* Earlier\r\n",
		"CHANGELOG.md":  "# Changelog\n\nAll changes.\n\n## [Unreleased]\n\n## [%s] - 2026-05-01\n- Ours\n\n## [0.9]\n- Earlier\n",
		"Changelog.TXT": "\ufeff== Changelog ==\n\n= %s =\n* Ours\n\n= 0.9 =\n* Earlier\n" + strings.Repeat("\n= 0.1 =\n* Old\n", 100_000),
		"changes.md":    "Changelog\n=========\n\nv%s\n* Ours\n\nv0.9\n* Earlier\n",
	} {
		minor++
		version := fmt.Sprintf("1.%d", minor)
		zip := testkit.PluginZip(seo, version).With(seo+"/"+name, fmt.Sprintf(form, version)).With(readme, "== Changelog ==\nSee the other file.")
		r, err := publish(s, seo, zip.Bytes())
		if r.Notes != "<ul>\n<li>Ours</li>\n</ul>" || err != nil {
			t.Errorf("%s: the notes are %.200q, %v", name, r.Notes, err)
		}
		if !strings.Contains(r.Changelog, "Earlier") || strings.Contains(r.Changelog, "Changelog") || len(r.Changelog) > 200<<10 {
			t.Errorf("%s: the changelog has %d bytes: %.200q", name, len(r.Changelog), r.Changelog)
		}
	}

	r, err := publish(s, seo, testkit.PluginZip(seo, "2.0").With(seo+"/changelog.txt", "= 1.0 =\n* Archived").Bytes())
	if !strings.Contains(r.Changelog, "Changes of 2.0") || err != nil {
		t.Errorf("the readme gave way to %q, %v", r.Changelog, err)
	}
	r, err = publish(s, seo, testkit.PluginZip(seo, "2.1").With(readme, "").With(seo+"/changelog.txt", "a\n\xcf\xf0\xe8\xe2\xe5\xf2").Bytes())
	if !strings.Contains(fmt.Sprint(r.Warnings), "changelog.txt is not shown") || err != nil {
		t.Errorf("a file that cannot be read gave %q, %v", r.Warnings, err)
	}
}

func TestTheUpgradeNoticeIsThatOfTheVersion(t *testing.T) {
	const notices = "== Upgrade Notice ==\n\n= 2.0 =\n**Back up** first.\nDrops PHP < 7.4 & <font> tags.\n\n== 1.5 ==\nOlder.\n"
	s := shop(t)
	for version, want := range map[string]string{"2.0": "Back up first. Drops PHP &lt; 7.4 &amp; &lt;font&gt; tags.", "1.5": "Older.", "2.1": ""} {
		if r, err := publish(s, seo, testkit.PluginZip(seo, version).With(readme, notices).Bytes()); r.UpgradeNotice != want || err != nil {
			t.Errorf("%s: got %q, %v", version, r.UpgradeNotice, err)
		}
	}
}
