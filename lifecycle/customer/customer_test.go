package customer_test

import (
	"slices"
	"testing"
	"time"

	"keybridge/lifecycle/customer"
)

func TestWhichAddressesAreOne(t *testing.T) {
	for _, c := range []struct {
		a, b string
		same bool
	}{
		{"anna@bücher.example", "anna@xn--bcher-kva.example", true},
		{" Anna@BÜCHER.example", "anna@XN--BCHER-KVA.example", true},
		{"anna@bu\u0308cher.example", "anna@xn--bcher-kva.example", true},
		{"иван@пример.рф", "иван@xn--e1afmkfd.xn--p1ai", true},
		{"ivan@пример.xn--p1ai", "ivan@xn--e1afmkfd.рф", true},
		{"anna@faß.example", "anna@xn--fa-hia.example", true},
		{"anna@faß.example", "anna@fass.example", false},
		{"anna@bücher.example", "anna@bucher.example", false},
		{"jörg@example.com", "xn--jrg-sna@example.com", false},
		{"anna@xn--example-.com", "anna@example.com", false},
		{"anna@xn--.example", "anna@xn--.example", true},
		{"", "", false},
	} {
		for _, pair := range [][2]string{{c.a, c.b}, {c.b, c.a}} {
			same, found := customer.SameAddress(pair[0], pair[1]), slices.Contains(customer.Spellings(pair[0]), customer.NormalEmail(pair[1]))
			if same != c.same || found != c.same {
				t.Errorf("%q and %q: the same is %v, and found is %v", pair[0], pair[1], same, found)
			}
		}
	}
}

func TestWhoAnAccountIs(t *testing.T) {
	type step = func(customer.Customer) customer.Customer
	day := func(n int) time.Time { return time.Date(2026, 7, n, 0, 0, 0, 0, time.UTC) }
	says := func(fromAccount bool) func(int, string, string, string) step {
		return func(n int, email, name, organization string) step {
			return func(c customer.Customer) customer.Customer {
				return c.With(customer.Buyer{Email: email, Name: name, Organization: organization, AsOf: day(n), Since: day(n), FromAccount: fromAccount})
			}
		}
	}
	order, account := says(false), says(true)
	corrected := func(email string) step {
		return func(c customer.Customer) customer.Customer { return c.Corrected(email) }
	}
	undated := func(c customer.Customer) customer.Customer {
		c.EmailAt = nil
		return c
	}
	own, client := order(1, "al@a.example", "Al", ""), order(5, "cy@c.example", "Cy", "Client")
	for name, c := range map[string]struct {
		steps []step
		want  string
	}{
		"a later order for a client changes nothing":    {[]step{own, client}, "al@a.example/Al/"},
		"nor if it arrives first":                       {[]step{client, own, client}, "al@a.example/Al/"},
		"nor if the account's address is known":         {[]step{own, account(2, "al@a.example", "", ""), client}, "al@a.example/Al/"},
		"a later order of its own brings new details":   {[]step{own, order(9, "al@a.example", "Alan", "Agency"), client}, "al@a.example/Alan/Agency"},
		"the earliest order can be corrected":           {[]step{own, client, order(1, "al@b.example", "Al", "")}, "al@b.example/Al/"},
		"an order without an address does not count":    {[]step{order(1, "", "Al", ""), order(2, "al@a.example", "", ""), client}, "al@a.example/Al/"},
		"the account's own address and name come first": {[]step{client, account(2, "al@a.example", "Al", ""), client}, "al@a.example/Al/"},
		"an undated address stays":                      {[]step{own, undated, order(9, "al@a.example", "", ""), client}, "al@a.example/Al/"},
		"also when an earlier order is sent again":      {[]step{own, order(9, "al@a.example", "", ""), undated, client}, "al@a.example/Al/"},
		"but its own order can be corrected":            {[]step{own, undated, order(1, "al@b.example", "Al", "")}, "al@b.example/Al/"},
		"a correction outlasts the store's old address": {[]step{own, corrected("al@b.example"), own, account(3, "al@a.example", "Alan", "")}, "al@b.example/Alan/"},
		"and so does a second one":                      {[]step{own, corrected("al@b.example"), corrected("al@d.example"), account(3, "al@a.example", "", "")}, "al@d.example/Al/"},
		"and one of a missing address":                  {[]step{order(1, "", "Al", ""), corrected("al@b.example"), own}, "al@b.example/Al/"},
		"a new address of the account wins":             {[]step{own, corrected("al@b.example"), account(3, "al@d.example", "", "")}, "al@d.example/Al/"},
	} {
		got := customer.New(customer.Buyer{Account: "7"})
		for _, take := range c.steps {
			got = take(got)
		}
		if sum := got.Email + "/" + got.Name + "/" + got.Organization; sum != c.want {
			t.Errorf("%s: got %s, want %s", name, sum, c.want)
		}
	}
}
