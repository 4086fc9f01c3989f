package bench

import (
	"fmt"
	"io"
	"net/http"
	"runtime"
	"strings"
	"syscall"
	"testing"
	"time"

	"keybridge/config"
	"keybridge/test/testdb"
	"keybridge/test/testkit"
	"keybridge/transfer"
)

// BenchmarkGrowth reports how many times the CPU each step takes when its input is ten times as large.
// It runs on SQLite, so the database's work is counted and that of the machine's other users is not.
func BenchmarkGrowth(b *testing.B) {
	for _, scenario := range []struct {
		name string
		size int
		play func(m *meter, size int)
	}{
		{"sites", 200, sitesOfALicense},
		{"orders", 50, ordersOfACustomer(config.RepeatExtend)},
		{"orders-new", 50, ordersOfACustomer(config.RepeatNew)},
		{"subscriptions", 50, subscriptionsOfACustomer},
		{"sync", 300, syncOfACustomer(config.RepeatExtend)},
		{"sync-new", 300, syncOfACustomer(config.RepeatNew)},
		{"lines", 100, linesOfAnOrder},
		{"units", 100, unitsOfALine},
		{"items", 10_000, catalogOf(oneFlowList)},
		{"products", 1000, catalogOf(manyProducts)},
		{"plans", 1000, catalogOf(manyPlans)},
	} {
		b.Run(scenario.name, func(b *testing.B) {
			small, large := &meter{B: b, spent: map[string]time.Duration{}}, &meter{B: b, spent: map[string]time.Duration{}}
			scenario.play(small, scenario.size)
			scenario.play(large, 10*scenario.size)
			for step, spent := range large.spent {
				b.ReportMetric(float64(spent)/float64(small.spent[step]), step+"-times")
				b.ReportMetric(spent.Seconds()*1000, step+"-ms")
			}
			b.ReportMetric(0, "ns/op")
		})
	}
}

// meter notes the CPU time of steps.
type meter struct {
	*testing.B
	spent map[string]time.Duration
}

func (m *meter) once(step string, work func()) {
	runtime.GC()
	before := m.cpu(syscall.RUSAGE_SELF)
	work()
	m.spent[step] = m.cpu(syscall.RUSAGE_SELF) - before
}

// often is for a short step that can be repeated. Its first run fills the caches, and does not count.
func (m *meter) often(step string, work func()) {
	const runs = 10
	work()
	m.once(step, func() {
		for range runs {
			work()
		}
	})
	m.spent[step] /= runs
}

func (m *meter) cpu(who int) time.Duration {
	var usage syscall.Rusage
	if err := syscall.Getrusage(who, &usage); err != nil {
		m.Fatal(err)
	}
	return time.Duration(usage.Utime.Nano() + usage.Stime.Nano())
}

func (m *meter) open(step string, v *testkit.Visitor, route string) {
	m.often(step, func() { v.Get(route).Want(http.StatusOK) })
}

func (m *meter) wantActive(s *testkit.Server, want int) {
	if got := len(testkit.List[testkit.License](s, "/licenses?status=active")); got != want {
		m.Fatalf("%d licenses are active, want %d", got, want)
	}
}

const buyer = "buyer@example.com"

func sitesOfALicense(m *meter, sites int) {
	const key, site = "AGENCY-KEY-0001", "site1.example.com"
	s := testkit.New(m, "PROTOCOLS=api-manager,lmfwc,dlm")
	expiry := s.Now().AddDate(0, 1, 0)
	file := fmt.Sprintf("key,product,email,seats,expires_at,sites\n%s,acme-bundle,%s,%d,%s,%s\n",
		key, buyer, 2*sites, expiry.Format(time.RFC3339), numbered(sites, "site%d.example.com "))
	m.once("import", func() {
		_, err := transfer.Import(m.Context(), s.Licenses, s.Billing, io.NewSectionReader(strings.NewReader(file), 0, int64(len(file))), transfer.Options{})
		s.Must(err)
	})
	s.Advance(time.Minute)
	added := 0
	m.often("activate", func() {
		added++
		s.Activate(key, fmt.Sprintf("new%d.example.com", added)).Want(http.StatusCreated)
	})

	ask := func(step, method, path string, body any, want string) {
		m.often(step, func() {
			if answer := s.Request(method, path, body).Want(http.StatusOK); !strings.Contains(string(answer.Body), want) {
				m.Fatalf("%s lacks %s: %.300s", step, want, answer.Body)
			}
		})
	}
	const manager = "/?wc-api=wc-am-api&product_id=18&instance=one&object=" + site + "&api_key=" + key + "&wc_am_action="
	s.Request(http.MethodGet, manager+"activate", nil).Want(http.StatusOK)
	ask("v1", http.MethodPost, "/v1/licenses/validate", testkit.Object{"licenseKey": key, "domain": site}, `"valid":true`)
	ask("packedge", http.MethodPost, "/v1/licenses/validate", testkit.Object{"license_key": key, "domain": site}, `"valid":true`)
	ask("licenceforge", http.MethodPost, "/wplf/v1/licenses/validate", testkit.Object{"license_key": key, "site_url": site}, `"active"`)
	ask("edd", http.MethodGet, "/?edd_action=check_license&item_name=acme-bundle&url="+site+"&license="+key, nil, `"license":"valid"`)
	ask("api-manager", http.MethodGet, manager+"status", nil, `"status_check":"active"`)
	ask("lmfwc", http.MethodGet, "/wp-json/lmfwc/v2/licenses/validate/"+key, nil, `"success":true`)
	ask("dlm", http.MethodGet, "/wp-json/dlm/v1/licenses/"+key, nil, `"success":true`)

	m.open("portal", s.SignInCustomer(buyer), "/portal")
	m.open("dashboard", s.SignInAdmin(), "/admin/licenses/1")
	m.often("admin-license", func() { s.License(1) })
	m.once("admin-sites", func() { testkit.List[struct{}](s, "/licenses/1/activations") })
	m.often("export", func() { s.Admin(http.MethodGet, "/export", nil).Want(http.StatusOK) })

	m.once("release", func() { s.SetClock(expiry.AddDate(0, 3, 0)) })
	if used := s.License(1).SeatsUsed; used != 0 {
		m.Fatalf("%d sites were not released", used)
	}
	s.Edit(1, testkit.Object{"expires_at": s.Now().AddDate(1, 0, 0)}).Want(http.StatusOK)
	m.open("dashboard-released", s.SignInAdmin(), "/admin/licenses/1")
	m.once("bring-back", func() { s.Admin(http.MethodPost, "/licenses/1/bring-back", nil).Want(http.StatusOK) })
	if used := s.License(1).SeatsUsed; used < sites {
		m.Fatalf("only %d sites came back", used)
	}
}

// selling starts a server whose one product has a setting, and is sold as testkit.ItemForms.
func selling(m *meter, productSetting string, settings ...string) *testkit.Server {
	const catalog = "products: [{slug: forms, %s, plans: [{slug: one, seats: 1, term: 1y, woocommerce: [%d]}]}]"
	return testkit.Selling(m, testdb.SQLite(m), fmt.Sprintf(catalog, productSetting, testkit.ItemForms), settings...)
}

// resellersOrder is too soon after the one before to renew its license.
func resellersOrder(n int) testkit.WooOrder {
	return testkit.Order(n+1, testkit.Start().AddDate(0, 0, -30).Add(time.Duration(n)*time.Minute), testkit.ItemForms).By(1, buyer)
}

func ordersOfACustomer(repeat string) func(*meter, int) {
	return func(m *meter, orders int) {
		var bodies []testkit.Object
		for n := range orders {
			bodies = append(bodies, resellersOrder(n).Body(m))
		}
		s := selling(m, "repeat_purchase: "+repeat)
		m.once("one-by-one", func() {
			for _, body := range bodies {
				s.Deliver("order.updated", body)
			}
		})
		m.wantActive(s, orders)

		s = selling(m, "repeat_purchase: "+repeat)
		m.once("burst", func() {
			for _, body := range bodies {
				s.PostWoo("order.updated", body).Want(http.StatusOK)
			}
			s.Settle()
		})
		m.wantActive(s, orders)
		m.open("portal", s.SignInCustomer(buyer), "/portal")
		m.open("dashboard", s.SignInAdmin(), "/admin/customers/1")
	}
}

func subscriptionsOfACustomer(m *meter, count int) {
	s := testkit.New(m)
	m.once("one-by-one", func() {
		for n := range count {
			order := resellersOrder(2 * n)
			order.Lines[0].Item = testkit.ItemBackup
			s.Send(order, order.Subscribe())
		}
	})
	m.wantActive(s, count)
}

// syncOfACustomer runs the binary, so that the work of the stand-in shop is not counted.
func syncOfACustomer(repeat string) func(*meter, int) {
	return func(m *meter, orders int) {
		shop := testkit.NewWooShop(m)
		for n := range orders {
			shop.Put(resellersOrder(n))
		}
		program := testkit.Install(m, selling(m, "repeat_purchase: "+repeat, shop.Settings()...).Env)
		m.command("sync", program, "sync", "--all")
	}
}

func linesOfAnOrder(m *meter, lines int) {
	order, refunded := resellersOrder(0), map[int]int{}
	order.Lines = nil
	for id := 1; id <= lines; id++ {
		order.Lines = append(order.Lines, testkit.WooLine{ID: id, Item: testkit.ItemForms})
		if id%2 == 0 {
			refunded[id] = 1
		}
	}
	buyAndRefund(m, "quantity: seats", order, lines, refunded)
}

func unitsOfALine(m *meter, units int) {
	order := resellersOrder(0)
	order.Lines = []testkit.WooLine{{ID: 1, Item: testkit.ItemForms, Quantity: units}}
	buyAndRefund(m, "quantity: keys", order, units, map[int]int{1: units / 2})
}

// buyAndRefund delivers an order of so many keys, then a refund of half of them, and then one of the rest.
func buyAndRefund(m *meter, productSetting string, order testkit.WooOrder, keys int, half map[int]int) {
	shop := testkit.NewWooShop(m)
	s := selling(m, productSetting, shop.Settings()...)
	shop.PutCustomer(1, buyer, order.Paid)
	deliver := func(step string, wantActive int) {
		shop.Put(order)
		body := order.Body(m)
		m.once(step, func() { s.Deliver(order.Topic(), body) })
		m.wantActive(s, wantActive)
	}
	deliver("buy", keys)
	order = order.Then("completed", order.Paid.Add(time.Hour))
	order.Refunds = []int{2}
	shop.Refund(order.ID, 2, half)
	deliver("refund-half", keys/2)
	order = order.Then("refunded", order.Paid.Add(2*time.Hour))
	deliver("refund-all", 0)
}

// catalogOf takes a catalog that maps the items from 1 up.
func catalogOf(shape func(items int) string) func(*meter, int) {
	return func(m *meter, items int) {
		text, shop := shape(items), testkit.NewWooShop(m)
		m.often("parse", func() {
			if _, err := config.ParseCatalog([]byte(text)); err != nil {
				m.Fatal(err)
			}
		})
		s := testkit.Selling(m, testdb.SQLite(m), "products: []", shop.Settings()...)
		shop.PutCustomer(1, buyer, testkit.Start())
		s.Send(resellersOrder(0))
		m.once("apply", func() { s.ApplyCatalog(text) })
		m.once("late-mapping", func() { s.Must(s.Billing.ReviewCatalog(m.Context())) })
		m.wantActive(s, 1)
		m.once("change", func() { s.ApplyCatalog(strings.ReplaceAll(text, "seats: 1", "seats: 2")) })
		m.once("draft", func() {
			_, err := s.Woo.DraftCatalog(m.Context(), s.Licenses.KnownCatalog())
			s.Must(err)
		})
	}
}

// command measures a run of the real binary.
func (m *meter) command(step string, program *testkit.Program, args ...string) {
	testkit.Binary(m) // the compiler is a child of this process too
	before := m.cpu(syscall.RUSAGE_CHILDREN)
	if result := program.Run(args...); result.Code != 0 {
		m.Fatal(result.Stderr)
	}
	m.spent[step] = m.cpu(syscall.RUSAGE_CHILDREN) - before
}
