package batches_test

import (
	"net/http"
	"testing"
	"time"

	"keybridge/test/testdb"
	"keybridge/test/testkit"
)

func TestASuspensionCountsItsSitesAndCanBeTakenBack(t *testing.T) {
	t.Parallel()
	testdb.Each(t, func(t *testing.T, env map[string]string) {
		s := open(t, env)
		unpaid := order(1, day(0), testkit.ItemForms)
		s.Send(unpaid, unpaid.Then("on-hold", day(0).Add(time.Second)))
		bundle, earlier := s.Issue("acme-bundle", "lifetime"), s.Issue("acme-seo", "personal")
		s.Issue("acme-seo", "personal", object{"expires_at": day(-50)})
		for _, site := range []string{"a.example.com", "b.example.com"} {
			s.Activate(bundle.Key, site).Want(http.StatusCreated)
		}
		s.Edit(earlier.ID, object{"status": "suspended"}).Want(http.StatusOK)
		s.Advance(0)
		s.ExpectVerdict(bundle.Key, "a.example.com", "valid")
		s.expectOutcomes(s.draft(object{"action": "reinstate", "filter": object{}}), outcomes{"waiting": 1, "held_by_others": 1, "not_suspended": 2})

		mistake := s.draft(object{"action": "suspend", "filter": object{}})
		s.expectOutcomes(mistake, outcomes{"waiting": 2, "already_suspended": 1, "expired": 1})
		s.run(mistake)
		s.ExpectVerdict(bundle.Key, "a.example.com", "revoked")
		s.box.Take()

		undo := s.run(s.draft(object{"action": "reinstate", "filter": object{"batch": mistake.ID}}))
		if mistake.Sites != 2 || undo.Reach != 2 || undo.HeldByOthers != 1 {
			t.Errorf("the mistake is %+v, and taking it back %+v", mistake, undo)
		}
		s.Expect("standard suspended 2027-07-01 3 seats", "lifetime active lifetime 2 seats",
			"personal suspended 2027-07-01 1 seats", "personal expired 2026-05-12 1 seats")
		s.ExpectVerdict(bundle.Key, "a.example.com", "valid")
		s.expectMail(0)
	})
}
