package woocommerce

import (
	"bytes"
	"encoding/json"
	"regexp"
	"strings"

	"keybridge/billing/fact"
)

// hashedMark starts what stands for an order key in a stored delivery.
const hashedMark = "sha256_"

// usualKey finds a key also outside its field, as in a link.
var usualKey = regexp.MustCompile(`wc_order_[A-Za-z0-9]{13}\b`)

var orderKeyField = regexp.MustCompile(`"order_key"\s*:\s*"((?:[^"\\]|\\.)+)"`)

// Redact puts an order key's hash in its place, also in the links that repeat it.
func (*Store) Redact(body []byte) []byte {
	const mostKeys, shortestToSearchFor = 10, 16
	for _, field := range orderKeyField.FindAllSubmatch(body, mostKeys) {
		var key word
		if json.Unmarshal([]byte(`"`+string(field[1])+`"`), &key) != nil || keyHash(key) == "" {
			continue
		}
		hashed := hashedMark + keyHash(key)
		body = bytes.ReplaceAll(body, field[0], []byte(`"order_key":"`+hashed+`"`))
		if len(field[1]) >= shortestToSearchFor {
			body = bytes.ReplaceAll(body, field[1], []byte(hashed))
		}
	}
	return usualKey.ReplaceAllFunc(body, func(key []byte) []byte { return []byte(hashedMark + fact.HashKey(string(key))) })
}

// keyHash takes an order key as the shop writes it, or as Redact has left it.
func keyHash(key word) string {
	if hash, isHashed := strings.CutPrefix(string(key), hashedMark); isHashed && len(hash) == len(fact.HashKey(hashedMark)) {
		return hash
	}
	return fact.HashKey(key.line(191))
}
