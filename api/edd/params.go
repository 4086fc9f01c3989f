package edd

import (
	"github.com/gin-gonic/gin"

	"keybridge/api/edge"
)

// params are the parameters of a request, without white space around them.
type params map[string]string

func readParams(c *gin.Context) (params, error) {
	all, err := edge.ReadParams(c)
	sent := params{}
	for name := range all {
		sent[name] = all.First(name)
	}
	return sent, err
}
