package admin

import (
	"net/http"

	"github.com/gin-gonic/gin"

	"keybridge/api/edge"
	"keybridge/lifecycle/shape"
)

func (a API) releaseActivation(c *gin.Context) error {
	released, err := a.Licenses.ReleaseActivation(c.Request.Context(), causeOf(c), edge.PathValue(c, "id"))
	if err != nil {
		return err
	}
	c.JSON(http.StatusOK, shape.ActivationOf(released))
	return nil
}
