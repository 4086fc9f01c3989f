package transfer_test

import (
	"io"
	"strings"
	"testing"

	"keybridge/lifecycle/query"
	"keybridge/test/testdb"
	"keybridge/test/testkit"
	"keybridge/transfer"
)

func TestMain(m *testing.M) { testdb.Main(m) }

type (
	server = testkit.Server
	object = testkit.Object
)

var scenarios = testkit.Scenarios

func sample(t testing.TB, name string) string {
	return string(testkit.ReadFile(t, "imports", name))
}

func section(file string) *io.SectionReader {
	return io.NewSectionReader(strings.NewReader(file), 0, int64(len(file)))
}

func tryImport(s *server, file string, options ...transfer.Options) (transfer.Report, error) {
	return transfer.Import(s.T.Context(), s.Licenses, s.Billing, section(file), append(options, transfer.Options{})[0])
}

func imports(s *server, file string, options ...transfer.Options) transfer.Report {
	s.T.Helper()
	report, err := tryImport(s, file, options...)
	if err != nil {
		s.T.Fatalf("%v: %v", err, report.Faults.First)
	}
	return report
}

// refuses wants exactly these faults, by how they start, and an unchanged database.
func refuses(s *server, file string, want ...string) {
	s.T.Helper()
	before := export(s)
	report, err := tryImport(s, file)
	if err == nil || report.Faults.Count != len(want) || export(s) != before {
		s.T.Fatalf("want %d faults and no change, got %v: %v", len(want), err, report.Faults.First)
	}
	for i, fault := range report.Faults.First {
		if !strings.HasPrefix(fault.Error(), want[i]) {
			s.T.Errorf("got  %s\nwant %s", fault, want[i])
		}
	}
}

func export(s *server) string {
	s.T.Helper()
	var file strings.Builder
	s.Must(transfer.Export(s.T.Context(), s.Query, query.Filter{}, s.Licenses.Now(), &file, func() {}))
	return file.String()
}

func exports(s *server, parts ...string) {
	s.T.Helper()
	file := export(s)
	for _, part := range parts {
		if !strings.Contains(file, part) {
			s.T.Errorf("%q is missing from:\n%s", part, file)
		}
	}
}

func equal[T comparable](t testing.TB, got, want T) {
	t.Helper()
	if got != want {
		t.Errorf("got\n%v\nwant\n%v", got, want)
	}
}
