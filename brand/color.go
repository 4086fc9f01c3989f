package brand

import (
	"fmt"
	"math"
	"regexp"
	"strconv"
	"strings"
)

// Color is written like #3151cf.
type Color string

const (
	black Color = "#000000"
	white Color = "#ffffff"

	// The backgrounds on which text has the least contrast, and those of cards, as in style.css.
	lightSunk Color = "#f0f2f5"
	darkSunk  Color = "#232833"
	darkCard  Color = "#1a1e26"

	// readable is the contrast that WCAG asks of text.
	readable = 4.5
)

var hexColor = regexp.MustCompile(`^#?([0-9a-f]{3}|[0-9a-f]{6})$`)

// ParseColor reads a color as CSS writes it in hexadecimal, with or without its #.
func ParseColor(typed string) (Color, error) {
	match := hexColor.FindStringSubmatch(strings.ToLower(strings.TrimSpace(typed)))
	if match == nil {
		return "", invalid("The color must be written like #3151cf.")
	}
	digits := match[1]
	if len(digits) == 3 {
		digits = string([]byte{digits[0], digits[0], digits[1], digits[1], digits[2], digits[2]})
	}
	return Color("#" + digits), nil
}

// Shades are the forms of a color for one theme.
type Shades struct {
	Text Color // for links, readable on every background of the theme and on Soft
	Soft Color // a background with a hint of the color
}

// Light gives the shades for a light page or a mail.
func (c Color) Light() Shades {
	soft := white.toward(c, 0.1)
	return Shades{Text: c.readableOn(black, lightSunk, soft), Soft: soft}
}

// Dark gives the shades for a dark page.
func (c Color) Dark() Shades {
	soft := darkCard.toward(c, 0.2)
	return Shades{Text: c.readableOn(white, darkSunk, soft), Soft: soft}
}

// Label gives the color of the text on a button of this color. One of black and white is always readable.
func (c Color) Label() Color {
	if c.Contrast(white) >= readable {
		return white
	}
	return black
}

// readableOn moves a color toward black or white, and no further than it has to.
func (c Color) readableOn(extreme, one, other Color) Color {
	const steps = 50
	for step := range steps {
		if moved := c.toward(extreme, float64(step)/steps); min(moved.Contrast(one), moved.Contrast(other)) >= readable {
			return moved
		}
	}
	return extreme
}

func (c Color) toward(other Color, share float64) Color {
	from, to, mixed := c.channels(), other.channels(), "#"
	for i := range from {
		mixed += fmt.Sprintf("%02x", int(math.Round(255*(from[i]+(to[i]-from[i])*share))))
	}
	return Color(mixed)
}

// Contrast is WCAG's ratio, from 1 to 21.
func (c Color) Contrast(other Color) float64 {
	a, b := c.luminance(), other.luminance()
	return (max(a, b) + 0.05) / (min(a, b) + 0.05)
}

func (c Color) luminance() (sum float64) {
	weights := [3]float64{0.2126, 0.7152, 0.0722}
	for i, value := range c.channels() {
		linear := value / 12.92
		if value > 0.04045 {
			linear = math.Pow((value+0.055)/1.055, 2.4)
		}
		sum += weights[i] * linear
	}
	return sum
}

// channels gives red, green and blue, each from 0 to 1.
func (c Color) channels() [3]float64 {
	n, _ := strconv.ParseUint(strings.TrimPrefix(string(c), "#"), 16, 24) // ParseColor has checked it
	return [3]float64{float64(n>>16) / 255, float64(n>>8&255) / 255, float64(n&255) / 255}
}
