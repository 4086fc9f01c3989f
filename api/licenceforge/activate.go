package licenceforge

import (
	"net/http"

	"github.com/gin-gonic/gin"
)

type activateAnswer struct {
	Activated bool `json:"activated"`
	usage
}

func (p protocol) activate(c *gin.Context) error {
	call, err := readCall(c)
	if err != nil {
		return err
	}
	o, err := p.gate.Activate(c, call)
	if err != nil {
		return err
	}
	c.JSON(http.StatusOK, activateAnswer{Activated: true, usage: usageOf(o)})
	return nil
}
