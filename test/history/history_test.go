package history_test

import (
	"fmt"
	"slices"
	"testing"

	"keybridge/test/history"
	"keybridge/test/testdb"
	"keybridge/test/testkit"
)

func TestMain(m *testing.M) { testdb.Main(m) }

// play gives what a history did, and the licenses after each of its steps.
func play(t *testing.T, env map[string]string, seed uint64) (story []string) {
	s, batches := history.Open(t, env, seed), 0
	pending := func() int { return len(testkit.List[struct{}](s.Server, "/deliveries?status=pending")) }
	history.Play(s, seed, history.Hooks{
		Tell: func(line string) {
			t.Log(line)
			story = append(story, line)
		},
		BeforeSettle: func() {
			if batches++; pending() == 0 {
				t.Error("no delivery waits before the inbox is worked off")
			}
		},
		AfterStep: func() {
			if n := pending(); n > 0 {
				t.Errorf("%d deliveries are pending after a step", n)
			}
			story = append(story, fmt.Sprint(s.AllLicenses()))
		},
	})
	licenses := s.AllLicenses()
	if batches == 0 || len(licenses) == 0 {
		t.Errorf("%d batches of deliveries left %d licenses", batches, len(licenses))
	}
	for _, l := range licenses {
		s.ExpectEvents(l.ID, "license.created", 1)
	}
	return story
}

func TestAHistoryLeavesNothingPendingAndTheSameLicensesOnBothDatabases(t *testing.T) {
	for seed := uint64(1); seed <= 8; seed++ {
		t.Run(fmt.Sprint("seed ", seed), func(t *testing.T) {
			t.Parallel()
			sqlite, mariadb := play(t, testdb.SQLite(t), seed), play(t, testdb.MariaDB(t), seed)
			if !slices.Equal(sqlite, mariadb) {
				t.Errorf("on SQLite:\n%q\non MariaDB:\n%q", sqlite, mariadb)
			}
		})
	}
}
