package edd

import (
	"cmp"
	"crypto/md5"
	"encoding/json"
	"fmt"
	"slices"
	"strings"
	"unicode"
	"unicode/utf16"

	"keybridge/api/edge"
)

// checksumOf is the MD5 of the named parameters as a JSON list, longest first. It proves nothing,
// as it takes no secret, but a client may work it out too, so it has to match PHP's to the byte.
func checksumOf(sent params, names ...string) string {
	item := itemOf(sent)
	all := map[string]any{
		"item_id": orFalse(item.id), "item_name": orFalse(item.name), "license": orFalse(edge.Decode(sent["license"])),
		"url": edge.Decode(sent["url"]), "environment": cmp.Or(sent["environment"], "production"),
	}
	var values []any
	for _, name := range names {
		values = append(values, all[name])
	}
	slices.SortStableFunc(values, func(a, b any) int { return phpLength(b) - phpLength(a) })
	return fmt.Sprintf("%x", md5.Sum(phpJSON(values)))
}

func phpLength(value any) int {
	if value == false {
		return 0
	}
	return len(fmt.Sprint(value))
}

// phpJSON differs from Go's JSON in what it escapes: slashes and all beyond ASCII, but no HTML.
func phpJSON(values []any) (escaped []byte) {
	var plain strings.Builder
	encoder := json.NewEncoder(&plain)
	encoder.SetEscapeHTML(false)
	_ = encoder.Encode(values) // strings, numbers and booleans always encode
	for _, r := range strings.TrimSpace(plain.String()) {
		switch {
		case r == '/':
			escaped = append(escaped, `\/`...)
		case r <= unicode.MaxASCII:
			escaped = append(escaped, byte(r))
		default:
			for _, unit := range utf16.AppendRune(nil, r) {
				escaped = fmt.Appendf(escaped, `\u%04x`, unit)
			}
		}
	}
	return escaped
}
