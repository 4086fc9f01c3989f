package query_test

import (
	"net/url"
	"strings"
	"testing"

	"keybridge/lifecycle/query"
)

func FuzzAFilterSurvivesALink(f *testing.F) {
	f.Add("q=a+b%26c%23&status=Active&product=forms&deal=%ff&unclaimed=1&batch=7&outcome=failed")
	f.Add("outcome=failed")
	f.Fuzz(func(t *testing.T, typed string) {
		fields, _ := url.ParseQuery(typed)
		filter, err := query.ParseFilter(fields)
		if err != nil {
			return
		}
		fields, _ = url.ParseQuery(strings.TrimPrefix(filter.Parameters(), "?"))
		if again, err := query.ParseFilter(fields); err != nil || again != filter {
			t.Errorf("%+v comes back as %+v, %v", filter, again, err)
		}
	})
}
