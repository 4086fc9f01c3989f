package api

import (
	"github.com/gin-gonic/gin"

	"keybridge/api/edge"
	"keybridge/api/packedge"
	v1 "keybridge/api/v1"
)

// validation answers the path on which two protocols validate. Only the name of the key's field tells them apart.
func validation(own *v1.Protocol, packEdge *packedge.Protocol) gin.HandlerFunc {
	return func(c *gin.Context) {
		body, err := edge.ReadBody(c)
		if err != nil {
			refuse(c, err)
			return
		}
		validate, shape := own.Validate, v1.Errors
		if body.Has(packedge.KeyField) {
			validate, shape = packEdge.Validate, packedge.Errors
		}
		if err := validate(c, body); err != nil {
			shape.Refuse(c, err)
		}
	}
}
