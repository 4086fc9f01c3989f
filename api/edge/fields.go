package edge

import (
	"bytes"
	"encoding/json"
	"errors"
	"net/url"
	"reflect"
	"strconv"
	"strings"
	"time"

	"github.com/gin-gonic/gin"
	"github.com/go-playground/validator/v10"

	"keybridge/config"
	"keybridge/internal/clock"
	"keybridge/lifecycle"
)

// Text is a string as PHP sends it: false or null where it has none, and a number if it is all digits.
type Text string

// UnmarshalJSON refuses only what cannot stand for a string.
func (t *Text) UnmarshalJSON(data []byte) error {
	switch first := data[0]; {
	case first == 'f' || first == 'n':
		*t = ""
	case first >= '0' && first <= '9':
		*t = Text(data)
	case first == '"' && bytes.IndexByte(data, '\\') < 0:
		*t = Text(data[1 : len(data)-1])
	default:
		return json.Unmarshal(data, (*string)(t))
	}
	return nil
}

// checker is shared because it remembers the tags of each struct that it has seen.
var checker = func() *validator.Validate {
	v := validator.New()
	v.RegisterTagNameFunc(func(field reflect.StructField) string { return field.Tag.Get("json") })
	return v
}()

// Check holds a request against its validate tags, and names the first field that fails.
func Check(request any) error {
	err := checker.Struct(request)
	faults, ok := errors.AsType[validator.ValidationErrors](err)
	if !ok {
		return err
	}
	if faults[0].Tag() == "required" {
		return Invalid("%s is required.", faults[0].Field())
	}
	return Invalid("%s is not valid.", faults[0].Field())
}

// PathValue decodes a parameter of the route. Gin's own decoding would turn the + of an imported key into a space.
func PathValue(c *gin.Context, name string) string {
	// The router matches the path as net/url escapes it, which always decodes.
	value, _ := url.PathUnescape(strings.TrimPrefix(c.Param(name), "/"))
	return value
}

// Query reads the query. Gin's own reading drops what is malformed, which would silently widen a filter.
func Query(c *gin.Context) (url.Values, error) {
	query, err := url.ParseQuery(c.Request.URL.RawQuery)
	if err != nil {
		return nil, Invalid("The query is malformed; percent-encode its values.")
	}
	return query, nil
}

// PathID reads the route's id. What is no number is the id of nothing.
func PathID(c *gin.Context, what string) (int64, error) {
	id, err := strconv.ParseInt(c.Param("id"), 10, 64)
	if err != nil || id < 1 {
		return 0, lifecycle.Refuse(lifecycle.CodeNotFound, "There is no such %s; an id is a positive whole number.", what)
	}
	return id, nil
}

// Time gives a time that may be missing as answers show it: in UTC, to the second.
func Time(t *time.Time) *time.Time {
	if t == nil {
		return nil
	}
	return new(clock.Normal(*t))
}

// Limit gives a seat limit as answers show it: null for unlimited.
func Limit(seats config.Seats) *int {
	if seats == config.Unlimited {
		return nil
	}
	return new(int(seats))
}

// OrNull makes an empty string null.
func OrNull[S ~string](s S) *S {
	if s == "" {
		return nil
	}
	return new(s)
}

// List keeps an empty list from being null.
func List[T any](items []T) []T {
	if items == nil {
		return []T{}
	}
	return items
}
