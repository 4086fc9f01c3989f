package edge

import (
	"strings"

	"github.com/gin-gonic/gin"
)

// BindQuery reads the query into request, as Body.Bind does a form.
func BindQuery(c *gin.Context, request any) error {
	query, err := Query(c)
	if err != nil {
		return err
	}
	return Body{form: query}.Bind(request)
}

// Channel is a request's field channel.
type Channel struct {
	Channel Text `json:"channel" validate:"omitempty,oneofci=stable beta"`
}

// Beta reports whether the caller takes betas.
func (c Channel) Beta() bool {
	return strings.EqualFold(string(c.Channel), "beta")
}
