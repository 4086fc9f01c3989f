package edge

import (
	"bytes"
	"encoding/json"
	"fmt"
	"io"
	"mime"
	"mime/multipart"
	"net/http"
	"net/url"
	"strings"

	"github.com/gin-gonic/gin"
)

// MaxBodyBytes is the size of the largest request, other than a webhook, a catalog or a release.
const MaxBodyBytes = 64 << 10

// ReadAll reads a body of at most limit bytes.
func ReadAll(c *gin.Context, limit int64) ([]byte, error) {
	if c.Request.ContentLength > limit {
		return nil, tooLarge(limit)
	}
	var data []byte
	var err error
	if size := c.Request.ContentLength; size > 0 && size < bytes.MinRead { // io.ReadAll would take several times the room
		data = make([]byte, size)
		_, err = io.ReadFull(c.Request.Body, data)
	} else {
		data, err = io.ReadAll(io.LimitReader(c.Request.Body, limit+1))
	}
	switch {
	case err != nil:
		return nil, Invalid("The body did not arrive in full.")
	case int64(len(data)) > limit:
		return nil, tooLarge(limit)
	}
	return data, nil
}

func tooLarge(limit int64) error {
	size := fmt.Sprintf("%d KiB", limit>>10)
	if limit >= 1<<20 {
		size = fmt.Sprintf("%d MiB", limit>>20)
	}
	return &Refusal{Status: http.StatusRequestEntityTooLarge, Code: "too_large", Message: "The body is over the limit of " + size + "."}
}

// ReadText reads a body of at most MaxBodyBytes, without a byte-order mark or white space around it.
func ReadText(c *gin.Context) ([]byte, error) {
	data, err := ReadAll(c, MaxBodyBytes)
	return bytes.TrimSpace(bytes.TrimPrefix(bytes.TrimSpace(data), []byte("\uFEFF"))), err
}

// Body is what a client sent: JSON or a form.
type Body struct {
	json []byte
	form url.Values
}

// ReadBody tells the format by the body itself, because WordPress calls
// everything a form unless the plugin's author says otherwise.
func ReadBody(c *gin.Context) (Body, error) {
	data, err := ReadText(c)
	if err != nil {
		return Body{}, err
	}
	if len(data) > 0 && (data[0] == '{' || data[0] == '[') {
		return Body{json: data}, nil
	}
	form, err := parseForm(data, c.GetHeader("Content-Type"))
	if err != nil {
		return Body{}, Invalid("The body is neither JSON nor a well-formed form.")
	}
	for name, values := range form {
		if len(values) == 1 && values[0] == "0" { // how PHP writes false into a form
			form.Set(name, "")
		}
	}
	return Body{form: form}, nil
}

func parseForm(data []byte, contentType string) (url.Values, error) {
	boundary := boundaryOf(data, contentType)
	if boundary == "" {
		// To PHP a semicolon is an ordinary character; Go refuses it.
		return url.ParseQuery(strings.ReplaceAll(string(data), ";", "%3B"))
	}
	// The whole body fits the memory allowed here, so no part goes to a temporary file.
	form, err := multipart.NewReader(bytes.NewReader(data), boundary).ReadForm(MaxBodyBytes)
	if err != nil {
		return nil, err
	}
	return form.Value, nil
}

// boundaryOf gives what separates the parts of a multipart form, and "" for any other body.
func boundaryOf(data []byte, contentType string) string {
	if line, _, more := bytes.Cut(data, []byte("\n")); more && bytes.HasPrefix(line, []byte("--")) {
		return string(bytes.TrimSpace(line[2:]))
	}
	if _, params, _ := mime.ParseMediaType(contentType); bytes.Contains(data, []byte("\n--"+params["boundary"])) {
		return params["boundary"]
	}
	return ""
}

// Has reports whether the body has the field, whatever its value. For broken JSON it guesses.
func (b Body) Has(field string) bool {
	if !bytes.Contains(b.json, []byte(field)) {
		return b.form.Has(field)
	}
	var fields map[string]json.RawMessage
	return json.Unmarshal(b.json, &fields) != nil || fields[field] != nil
}

// Values gives the body as a form. JSON becomes the form that PHP would make of it, with names such as a[b][c].
func (b Body) Values() (url.Values, error) {
	if b.json == nil {
		return b.form, nil
	}
	var fields map[string]any
	decoder := json.NewDecoder(bytes.NewReader(b.json))
	decoder.UseNumber()
	if decoder.Decode(&fields) != nil {
		return nil, Invalid("The body is neither a JSON object nor a form.")
	}
	form := url.Values{}
	for name, value := range fields {
		flatten(form, name, value)
	}
	return form, nil
}

func flatten(form url.Values, name string, value any) {
	if len(name) > 255 { // no field of ours; and each level of a deep object would copy it again
		return
	}
	switch value := value.(type) {
	case map[string]any:
		for key, inner := range value {
			flatten(form, name+"["+key+"]", inner)
		}
	case []any:
		for i, inner := range value {
			flatten(form, fmt.Sprintf("%s[%d]", name, i), inner)
		}
	case string, json.Number:
		form.Set(name, fmt.Sprint(value))
	case bool:
		if value {
			form.Set(name, "1")
		}
	}
}
