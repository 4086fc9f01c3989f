package testkit

import (
	"bytes"
	"fmt"
	"image"
	"image/png"
	"slices"
	"strings"
)

// Picture gives a PNG of that size.
func Picture(width, height int) []byte {
	var encoded bytes.Buffer
	_ = png.Encode(&encoded, image.NewGray(image.Rect(0, 0, width, height))) // a buffer takes everything
	return encoded.Bytes()
}

// Translation gives a .po file of pairs of an English text and its translation.
func Translation(tag string, pairs ...string) string {
	var file strings.Builder
	fmt.Fprintf(&file, "msgid \"\"\nmsgstr \"Language: %s\\n\"\n", tag)
	for pair := range slices.Chunk(pairs, 2) {
		fmt.Fprintf(&file, "\nmsgid %q\nmsgstr %q\n", pair[0], pair[1])
	}
	return file.String()
}
