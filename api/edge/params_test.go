package edge_test

import (
	"net/http"
	"net/http/httptest"
	"net/url"
	"strings"
	"testing"

	"github.com/gin-gonic/gin"

	"keybridge/api/edge"
)

func FuzzReadParams(f *testing.F) {
	gin.SetMode(gin.ReleaseMode)
	f.Add("a=1&b=%zz;c&=&instance=old", "a=2", " x+%41&\x00")
	f.Add("%", `{"a": [true, {"b": 1}]}`, "é")
	f.Add("", "--\n--", "0")
	f.Fuzz(func(t *testing.T, query, body, value string) {
		read := func(query, body string) (edge.Params, error) {
			c, _ := gin.CreateTestContext(httptest.NewRecorder())
			c.Request = httptest.NewRequest(http.MethodPost, "/", strings.NewReader(body))
			c.Request.URL.RawQuery = query
			_, _ = edge.ReadParams(c) // which uses the body up
			return edge.ReadParams(c)
		}
		_, _ = read(query, body)
		if bare := strings.TrimSpace(value); bare == "" || bare == "0" || len(value) > 1000 {
			return
		}
		last := "instance=" + url.QueryEscape(value)
		for _, request := range [][2]string{{query + "&" + last, ""}, {query, last}} {
			if sent, err := read(request[0], request[1]); err != nil || sent["instance"] != value {
				t.Errorf("%q gives %q, %v", request, sent["instance"], err)
			}
		}
	})
}
