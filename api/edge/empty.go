package edge

import (
	"context"
	"errors"
	"net/http"

	"github.com/gin-gonic/gin"

	"keybridge/lifecycle/lookup"
)

var errEmptyDatabase = errors.New("the database has neither catalog nor licenses; " +
	"check the server's folder, KEYBRIDGE_DATA_DIR and KEYBRIDGE_DATABASE_URL, or run keybridge catalog apply FILE")

// RequireCatalog refuses a client while there is no product, and so no license. Such a server has likely lost
// its database, and would lock every site by calling its key invalid. Once there is a product, this costs no query.
func (g *Gate) RequireCatalog(c *gin.Context) error {
	if len(g.licenses.KnownCatalog().Products) > 0 {
		return nil
	}
	ctx, cancel := context.WithTimeout(c.Request.Context(), lookup.RequestPatience)
	defer cancel()
	if current, err := g.licenses.Catalog(ctx); err != nil || len(current.Products) > 0 {
		return err
	}
	_ = c.Error(errEmptyDatabase) // the remedy is for the log; the answer is read by customers
	return &Refusal{Status: http.StatusServiceUnavailable, Code: "unavailable", Message: "The license server has no products or licenses yet. Try again later."}
}
