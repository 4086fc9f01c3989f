package customer_test

import (
	"slices"
	"testing"

	"keybridge/lifecycle/customer"
)

func FuzzAStoredAddressIsFoundAgain(f *testing.F) {
	for _, typed := range []string{" Anna@Example.com", "anna@bücher.example", "anna@xn--bcher-kva.example", "anna@bu\u0308cher.example", "a@b@\xff"} {
		f.Add(typed)
	}
	f.Fuzz(func(t *testing.T, typed string) {
		stored, err := customer.ParseEmail("email", typed)
		if err != nil {
			return
		}
		if !customer.SameAddress(stored, typed) || !slices.Contains(customer.Spellings(typed), stored) {
			t.Errorf("%q is stored as %q, and looked for as %q", typed, stored, customer.Spellings(typed))
		}
	})
}
