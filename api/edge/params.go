package edge

import (
	"net/url"
	"strings"

	"github.com/gin-gonic/gin"
)

// Params are the parameters of a request that was meant for WordPress. One that is blank, or PHP's false, is absent.
type Params map[string]string

const paramsKey = "params"

// ReadParams joins the query and the body as PHP does: the last value wins, and no query is malformed.
// With an error it gives those of the query. It can be called again, because protocols share an address.
func ReadParams(c *gin.Context) (Params, error) {
	type result struct {
		sent Params
		err  error
	}
	kept, _ := c.Get(paramsKey)
	read, isKept := kept.(result)
	if !isKept {
		read.sent = QueryParams(c)
		read.err = read.sent.addBody(c)
		c.Set(paramsKey, read)
	}
	return read.sent, read.err
}

// QueryParams is ReadParams without the body.
func QueryParams(c *gin.Context) Params {
	sent := Params{}
	for pair := range strings.SplitSeq(c.Request.URL.RawQuery, "&") {
		name, value, _ := strings.Cut(pair, "=")
		sent.set(Decode(name), Decode(value))
	}
	return sent
}

func (p Params) addBody(c *gin.Context) error {
	body, err := ReadBody(c)
	if err != nil {
		return err
	}
	posted, err := body.Values()
	for name, values := range posted {
		p.set(name, values[len(values)-1])
	}
	return err
}

func (p Params) set(name, value string) {
	if bare := strings.TrimSpace(value); bare != "" && bare != "0" {
		p[name] = value
	}
}

// First gives the first of the named parameters that was sent, without white space around it.
func (p Params) First(names ...string) string {
	for _, name := range names {
		if value := strings.TrimSpace(p[name]); value != "" {
			return value
		}
	}
	return ""
}

// Decode undoes one round of percent-encoding, and leaves alone what cannot be the result of one.
func Decode(text string) string {
	if decoded, err := url.QueryUnescape(text); err == nil {
		return decoded
	}
	return text
}
