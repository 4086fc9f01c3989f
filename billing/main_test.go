package billing_test

import (
	"testing"

	"keybridge/internal/testdb"
	"keybridge/internal/testkit"
)

func TestMain(m *testing.M) { testdb.Main(m) }

type (
	server = testkit.Server
	object = testkit.Object
	line   = testkit.WooLine
)

var (
	day   = testkit.Day
	order = testkit.Order
)

const (
	forms    = testkit.ItemForms
	personal = testkit.ItemSEOPersonal
	business = testkit.ItemSEOBusiness
	agency   = testkit.ItemSEOAgency
	backup   = testkit.ItemBackup
	cache    = testkit.ItemCache
	starter  = testkit.ItemSecurityStarter
	pro      = testkit.ItemSecurityPro
	gallery  = testkit.ItemGallery
	addon    = testkit.ItemExtraSites
)

// scenarios runs each story on a server of its own, on both databases.
func scenarios(t *testing.T, stories map[string]func(s *server)) {
	t.Helper()
	for name, story := range stories {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			testkit.Each(t, func(_ *testing.T, s *server) { story(s) })
		})
	}
}
