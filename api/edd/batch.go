package edd

import (
	"strings"

	"github.com/gin-gonic/gin"

	"keybridge/api/edge"
)

const maxBatch = 50

// batchOf gathers each products[label][parameter] by its label.
func batchOf(sent params) (map[string]params, error) {
	batch := map[string]params{}
	for field, value := range sent {
		rest, isEntry := strings.CutPrefix(field, "products[")
		label, name, isNested := strings.Cut(rest, "][")
		if !isEntry || !isNested {
			continue
		}
		if batch[label] == nil {
			// What describes the site need only be sent once.
			batch[label] = params{"url": sent["url"], "php_version": sent["php_version"], "wp_version": sent["wp_version"]}
		}
		batch[label][strings.TrimSuffix(name, "]")] = value
	}
	if len(batch) > maxBatch {
		return nil, edge.Invalid("The limit is %d products in one request.", maxBatch)
	}
	return batch, nil
}

// versions answers each entry as a request of its own, which the rate limits count as one.
func (p protocol) versions(c *gin.Context, batch map[string]params) (answers map[string]any, err error) {
	answers = map[string]any{}
	for label, sent := range batch {
		if answers[label], err = p.version(c, sent); err != nil {
			return nil, err
		}
	}
	return answers, nil
}
