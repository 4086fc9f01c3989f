package main

import (
	"os"
	"os/exec"
	"regexp"
	"testing"

	"keybridge/test/testdb"
	"keybridge/test/testkit"
)

func TestTheDemoRunsFromAnEmptyFolderAndItsCurlLinesWork(t *testing.T) {
	if _, err := exec.LookPath("curl"); err != nil {
		testdb.Missing(t, "curl")
	}
	scratch, installation := t.TempDir(), t.TempDir()
	p := testkit.Install(t, map[string]string{"TMPDIR": scratch, "KEYBRIDGE_DATA_DIR": installation})
	demo := p.Start("demo")
	tour := demo.WaitFor(`(?s).*Ctrl-C`)[0]
	mentions(t, tour, "One license, FORMS-", "example.com takes seat 1 of 3", "example.com: valid", "example.org: domain_not_activated",
		"It is offered 1.1.0, and downloads the zip")

	lines := regexp.MustCompile(`curl http://127\.0\.0\.1:.*`).FindAllString(tour, -1)
	answers := []string{`"valid":true`, `"activated":true`, `"buyer@example.com"`}
	if len(lines) != len(answers) {
		t.Fatalf("curl lines: %q", lines)
	}
	for i, line := range lines {
		cmd := exec.Command("/bin/sh", "-c", line)
		cmd.Env = []string{"PATH=" + os.Getenv("PATH")} // and so no proxy
		answer, err := cmd.Output()
		if err != nil {
			t.Fatalf("%s: %v", line, err)
		}
		mentions(t, string(answer), answers[i])
	}

	succeeds(t, demo.Stop())
	for _, dir := range []string{p.Dir, scratch, installation} {
		wantEmpty(t, dir)
	}
}
