package dashboard

import (
	"github.com/gin-gonic/gin"

	"keybridge/lifecycle/query"
	"keybridge/models"
)

func (d *dashboard) listExpiring(c *gin.Context) error {
	list, err := readPaged(c, "skip", pageSize, func(p models.Page) (models.List[query.Record], error) {
		return d.Query.Expiring(c.Request.Context(), p)
	})
	if err != nil {
		return err
	}
	return d.pages.Show(c, "expiring", gin.H{"List": list, "Span": query.OverviewDays})
}
