package admin

import (
	"bytes"
	"encoding/json"
	"errors"
	"reflect"
	"strings"
	"time"

	"github.com/gin-gonic/gin"

	"keybridge/api/edge"
	"keybridge/config"
	"keybridge/lifecycle/license"
)

// bind reads a JSON object. It refuses unknown fields, because a misspelled one would look like a change that was made.
func bind(c *gin.Context, request any) error {
	data, err := edge.ReadText(c)
	if err != nil {
		return err
	}
	if !json.Valid(data) || data[0] != '{' {
		return edge.Invalid("The body must be a JSON object.")
	}
	decoder := json.NewDecoder(bytes.NewReader(data))
	decoder.DisallowUnknownFields()
	err = decoder.Decode(request)
	if wrong, ok := errors.AsType[*json.UnmarshalTypeError](err); ok {
		return edge.Invalid("%s must be %s.", wrong.Field, describe(wrong.Type.Kind()))
	}
	if err != nil {
		return edge.Invalid("The body has an %s.", strings.TrimPrefix(err.Error(), "json: ")) // unknown field "name"
	}
	return edge.Check(request)
}

func describe(kind reflect.Kind) string {
	switch kind {
	case reflect.Bool:
		return "true or false"
	case reflect.Int64:
		return "a whole number"
	case reflect.Struct:
		return "an object"
	case reflect.Slice:
		return "a list of strings"
	default:
		return "a string"
	}
}

// parseExpiry reads expires_at, in which null is lifetime.
func parseExpiry(raw json.RawMessage) (license.Optional[*time.Time], error) {
	expiry := license.Optional[*time.Time]{Set: raw != nil}
	if expiry.Set && json.Unmarshal(raw, &expiry.Value) != nil {
		return expiry, edge.Invalid("expires_at must be a time such as 2027-07-06T14:47:47Z, or null for lifetime.")
	}
	return expiry, nil
}

// parseSeats reads seats, in which null is unlimited and "plan" is no override.
func parseSeats(raw json.RawMessage) (license.Optional[*config.Seats], error) {
	override := license.Optional[*config.Seats]{Set: raw != nil}
	if !override.Set || string(raw) == `"plan"` {
		return override, nil
	}
	override.Value = new(config.Unlimited) // which null leaves as it is
	if override.Value.UnmarshalJSON(raw) != nil {
		return override, edge.Invalid(`seats must be a whole number from 1 to %d, null for unlimited, or "plan".`, config.MaxSeats)
	}
	return override, nil
}
