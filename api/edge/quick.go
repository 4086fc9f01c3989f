package edge

import (
	"github.com/gin-gonic/gin"
	quick "github.com/segmentio/encoding/json"
)

// This file is for validation, which is nearly all of a server's requests. Its JSON library takes less than half the standard one's time.

// maxQuickBytes holds any real validation. It also bounds how deep a body nests, which the quick decoder does not.
const maxQuickBytes = 1 << 10

// BindQuickly is Bind without the check of validate tags. The standard decoder reads whatever is unusual, and words the faults.
func (b Body) BindQuickly(request any) error {
	if b.json != nil && len(b.json) <= maxQuickBytes && quick.Unmarshal(b.json, request) == nil {
		return nil
	}
	return b.fill(request)
}

var jsonType = []string{"application/json; charset=utf-8"}

// AnswerQuickly is c.JSON with the status 200.
func AnswerQuickly(c *gin.Context, answer any) error {
	c.Writer.Header()["Content-Type"] = jsonType
	encoder := quick.NewEncoder(c.Writer)
	encoder.SetAppendNewline(false)
	return encoder.Encode(answer)
}
