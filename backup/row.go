package backup

import (
	"encoding/hex"
	"fmt"
	"strconv"
	"strings"
	"time"

	"keybridge/models"
)

// A row is one line, with tabs between its values: NULL, 42, "text" as Go quotes it, x00ff for bytes, or @2027-07-31 14:00:00 in UTC.
// JSON would change text that is not UTF-8, and could not tell text from bytes or times.
const null = "NULL"

func appendRow(line []byte, row models.Values) ([]byte, error) {
	for i, value := range row {
		if i > 0 {
			line = append(line, '\t')
		}
		switch value := value.(type) {
		case nil:
			line = append(line, null...)
		case int64:
			line = strconv.AppendInt(line, value, 10)
		case string:
			line = strconv.AppendQuote(line, value)
		case []byte:
			line = hex.AppendEncode(append(line, 'x'), value)
		case time.Time:
			line = value.UTC().AppendFormat(append(line, '@'), time.DateTime)
		default:
			return nil, fmt.Errorf("column %d holds a %T, which Keybridge never stores", i+1, value)
		}
	}
	return append(line, '\n'), nil
}

func parseRow(line string, width int) (models.Values, error) {
	row := make(models.Values, 0, width)
	for field := range strings.SplitSeq(line, "\t") {
		value, err := parseValue(field)
		if err != nil {
			return nil, fmt.Errorf("value %d cannot be read", len(row)+1)
		}
		row = append(row, value)
	}
	if len(row) != width {
		return nil, fmt.Errorf("there are %d values for %d columns", len(row), width)
	}
	return row, nil
}

func parseValue(field string) (value any, err error) {
	switch {
	case field == null:
	case strings.HasPrefix(field, `"`):
		value, err = strconv.Unquote(field)
	case strings.HasPrefix(field, "x"):
		value, err = hex.DecodeString(field[1:])
	case strings.HasPrefix(field, "@"):
		value, err = time.Parse(time.DateTime, field[1:])
	default:
		value, err = strconv.ParseInt(field, 10, 64)
	}
	return value, err
}
