package edd

import (
	"net/url"
	"strings"

	"github.com/gin-gonic/gin"

	"keybridge/api/edge"
)

// params are the parameters of a request. One that is empty, or PHP's false, is absent.
type params map[string]string

// readParams joins the query and the body as PHP does: the last value wins, and no query is malformed.
func readParams(c *gin.Context) (params, error) {
	body, err := edge.ReadBody(c)
	if err != nil {
		return nil, err
	}
	posted, err := body.Values()
	if err != nil {
		return nil, err
	}
	sent := params{}
	for pair := range strings.SplitSeq(c.Request.URL.RawQuery, "&") {
		name, value, _ := strings.Cut(pair, "=")
		sent.set(decode(name), decode(value))
	}
	for name, values := range posted {
		sent.set(name, values[len(values)-1])
	}
	return sent, nil
}

func (p params) set(name, value string) {
	if value = strings.TrimSpace(value); value != "" && value != "0" {
		p[name] = value
	}
}

// decode undoes one round of percent-encoding, and leaves alone what cannot be the result of one.
func decode(text string) string {
	if decoded, err := url.QueryUnescape(text); err == nil {
		return decoded
	}
	return text
}
