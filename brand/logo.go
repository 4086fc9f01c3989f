package brand

import (
	"bytes"
	"crypto/sha256"
	"fmt"
	"image"
	_ "image/gif"  // a format that image.Decode is to know
	_ "image/jpeg" // and another
	"image/png"

	"golang.org/x/image/draw"
	_ "golang.org/x/image/webp" // and another
)

// MaxLogoBytes is the size of the largest upload.
const MaxLogoBytes = 2 << 20

const (
	// A small file can unpack into a huge picture.
	maxSide   = 4096
	maxPixels = 5_000_000

	// A logo is shown within this box, and kept at three times that for sharp screens.
	shownWidth, shownHeight, sharpness = 180, 36, 3
)

// Logo is a PNG that Keybridge has drawn itself.
type Logo struct {
	PNG           []byte
	Version       string // changes with the picture
	Width, Height int    // as it is shown
}

// Route is where a browser finds the logo.
func (l *Logo) Route() string {
	return "/assets/logo.png?v=" + l.Version
}

// IsWide reports whether the logo is likely to spell the name, which then need not stand beside it.
func (l *Logo) IsWide() bool {
	return l.Width >= 2*l.Height
}

// storedLogo gives nil if there is none.
func storedLogo(content []byte) *Logo {
	size, err := png.DecodeConfig(bytes.NewReader(content))
	if err != nil {
		return nil
	}
	shown, sum := fit(size.Width, size.Height, 1), sha256.Sum256(content)
	return &Logo{PNG: content, Version: fmt.Sprintf("%x", sum[:8]), Width: shown.Dx(), Height: shown.Dy()}
}

// redraw keeps nothing of an upload but its pixels, so that it can carry no script.
func redraw(upload []byte) ([]byte, error) {
	size, _, err := image.DecodeConfig(bytes.NewReader(upload))
	switch {
	case len(upload) > MaxLogoBytes:
		return nil, invalid("The logo is over the limit of %d MiB.", MaxLogoBytes>>20)
	case err != nil, min(size.Width, size.Height) < 1:
		return nil, invalid("The logo must be a PNG, JPEG, GIF or WebP picture. Export an SVG as PNG: it could hold a script, and mail programs do not show it.")
	case max(size.Width, size.Height) > maxSide, size.Width*size.Height > maxPixels:
		return nil, invalid("The logo has %d × %d pixels. The limit is %d on a side, and %d million in all.", size.Width, size.Height, maxSide, maxPixels/1_000_000)
	}
	picture, _, err := image.Decode(bytes.NewReader(upload))
	if err != nil || picture.Bounds().Empty() {
		return nil, invalid("The logo is damaged, and cannot be read to its end.")
	}
	small := image.NewRGBA(fit(picture.Bounds().Dx(), picture.Bounds().Dy(), sharpness))
	draw.CatmullRom.Scale(small, small.Bounds(), picture, picture.Bounds(), draw.Src, nil)
	var redrawn bytes.Buffer
	err = png.Encode(&redrawn, small)
	return redrawn.Bytes(), err
}

// fit shrinks a size into a multiple of the box in which a logo is shown.
func fit(width, height int, times float64) image.Rectangle {
	scale := min(1, times*shownWidth/float64(width), times*shownHeight/float64(height))
	return image.Rect(0, 0, max(1, int(float64(width)*scale+0.5)), max(1, int(float64(height)*scale+0.5)))
}
