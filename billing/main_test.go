package billing_test

import (
	"testing"

	"keybridge/test/testdb"
	"keybridge/test/testkit"
)

func TestMain(m *testing.M) { testdb.Main(m) }

type (
	server = testkit.Server
	object = testkit.Object
	line   = testkit.WooLine
)

var (
	day       = testkit.Day
	order     = testkit.Order
	scenarios = testkit.Scenarios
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
