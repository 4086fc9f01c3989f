package edge

import (
	"bytes"
	"encoding/json"
	"errors"
	"reflect"

	"github.com/gin-gonic/gin"
	"github.com/gin-gonic/gin/binding"
	"github.com/go-playground/validator/v10"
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

// Bind fills a struct of Text fields by their json tags, and checks it by their validate tags.
func (b Body) Bind(request any) error {
	if err := b.fill(request); err != nil {
		return err
	}
	return Check(request)
}

func (b Body) fill(request any) (err error) {
	if b.json != nil {
		err = json.Unmarshal(b.json, request)
	} else {
		err = binding.MapFormWithTag(request, b.form, "json")
	}
	if wrong, ok := errors.AsType[*json.UnmarshalTypeError](err); ok && wrong.Field != "" {
		return Invalid("%s must be a string.", wrong.Field)
	}
	if err != nil {
		return Invalid("The body is neither a JSON object nor a form.")
	}
	return nil
}

// Missing refuses a request that lacks a field.
func Missing(field string) error {
	return Invalid("%s is required.", field)
}

// Bind reads a client's body into request, as Body.Bind does.
func Bind(c *gin.Context, request any) error {
	body, err := ReadBody(c)
	if err != nil {
		return err
	}
	return body.Bind(request)
}

// BindQuery reads the query into request, as Body.Bind does a form.
func BindQuery(c *gin.Context, request any) error {
	query, err := Query(c)
	if err != nil {
		return err
	}
	return Body{form: query}.Bind(request)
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
		return Missing(faults[0].Field())
	}
	return Invalid("%s is not valid.", faults[0].Field())
}
