package lifecycle_test

import (
	"testing"

	"keybridge/test/testkit"
)

func TestARehearsalCanResumeUntilARealLicenseIsIssued(t *testing.T) {
	t.Parallel()
	testkit.Each(t, func(t *testing.T, s *testkit.Server) {
		s.Issue(seo, "personal")
		s.Must(s.Licenses.BeginRehearsal(t.Context()))
		s.Must(s.Licenses.EndRehearsal(t.Context()))
		s.Must(s.Licenses.BeginRehearsal(t.Context()))

		s.Must(s.Licenses.EndRehearsal(t.Context()))
		s.Issue(seo, "personal")
		s.Must(s.Licenses.EndRehearsal(t.Context()))
		if s.Licenses.BeginRehearsal(t.Context()) == nil {
			t.Error("the clock of a real license can be set")
		}
	})
}

func TestEveryNodeThatStartsAfterARehearsalGetsRealTime(t *testing.T) {
	t.Parallel()
	first := testkit.New(t)
	first.Advance(0)
	second := testkit.On(t, first.Env)
	for _, node := range []*testkit.Server{first, second} {
		node.Must(node.Licenses.EndRehearsal(t.Context()))
		if node.Now().Equal(testkit.Start()) {
			t.Error("the clock still stands")
		}
	}
}
