package dashboard

import (
	"github.com/gin-gonic/gin"

	"keybridge/lifecycle/query"
	"keybridge/models"
)

func (d *dashboard) listSuspects(c *gin.Context) error {
	list, err := readPaged(c, "before", pageSize, func(p models.Page) (models.List[query.Suspect], error) {
		return d.Query.Suspects(c.Request.Context(), p)
	})
	if err != nil {
		return err
	}
	return d.pages.Show(c, "suspects", list)
}
