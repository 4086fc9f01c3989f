package main

import (
	"testing"

	"keybridge/test/testkit"
)

func TestALanguageIsAddedWithoutBuilding(t *testing.T) {
	p := testkit.Install(t, begun(t))
	succeeds(t, p.Run("language", "template"), `msgid "Your licenses"`)
	write(t, p, "it.po", testkit.Translation("it", "Sign in", "Accedi")+`msgid "Sign out`)
	fails(t, p.Run("language", "add", "it.po"), "line 6")
	p.Stdin = testkit.Translation("it", "Sign in", "Accedi", "Buy {plan}", "Compra")
	succeeds(t, p.Run("language", "add", "-"), "lacks {plan}", "strings in English")
	mentions(t, p.Run("doctor").Stdout, "languages", "lacks {plan}")
	succeeds(t, p.Run("language", "export", "it"), `msgstr "Accedi"`)
	succeeds(t, p.Run("language", "remove", "it"), "removed")
	fails(t, p.Run("language", "export", "it"), "no language")
}
