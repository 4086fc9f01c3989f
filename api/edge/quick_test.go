package edge_test

import (
	"fmt"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"
	"time"

	"github.com/gin-gonic/gin"

	"keybridge/api/edge"
)

func FuzzQuickJSONIsTheStandardOne(f *testing.F) {
	gin.SetMode(gin.ReleaseMode)
	for _, body := range []string{
		`{"licenseKey":"A-1","domain":"https:\/\/a.com","wpVersion":6.1,"other":[{"a":null}]}`,
		`{"LICENSEKEY":false,"domain":"a","domain":null,"licen\u0073eKey":"\ud83d<\u2028\b"}`,
		`{"licenseKey\u0000":"a"}`, "{\"domain\":\"\xff\"}", `{"domain":true}`, `{"domain":"a"}x`, `[]`, `{"a":` + strings.Repeat("[", 5000),
	} {
		f.Add(body)
	}
	type request struct {
		Key    edge.Text `json:"licenseKey"`
		Domain edge.Text `json:"domain"`
		edge.Versions
	}
	f.Fuzz(func(t *testing.T, text string) {
		quickly, plainly := httptest.NewRecorder(), httptest.NewRecorder()
		c, _ := gin.CreateTestContext(quickly)
		c.Request = httptest.NewRequest(http.MethodPost, "/", strings.NewReader(text))
		body, _ := edge.ReadBody(c)
		var got, want request
		gotErr, wantErr := body.BindQuickly(&got), body.Bind(&want)
		if fmt.Sprint(gotErr) != fmt.Sprint(wantErr) || wantErr == nil && got != want {
			t.Errorf("read %+v, %v; want %+v, %v", got, gotErr, want, wantErr)
		}

		answer := struct {
			request
			Texts []string   `json:"texts"`
			Empty string     `json:"empty,omitempty"`
			At    *time.Time `json:"at"`
		}{request: want, Texts: []string{text}, At: new(time.Unix(int64(len(text)), 0).UTC())}
		if err := edge.AnswerQuickly(c, &answer); err != nil {
			t.Fatal(err)
		}
		c, _ = gin.CreateTestContext(plainly)
		c.JSON(http.StatusOK, answer)
		if got, want := fmt.Sprint(quickly.Header(), quickly.Body), fmt.Sprint(plainly.Header(), plainly.Body); got != want {
			t.Errorf("wrote %s, want %s", got, want)
		}
	})
}
