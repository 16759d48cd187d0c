package figure

import (
	"encoding/hex"
	"fmt"
	"image/color"
	"strings"

	"golang.org/x/image/colornames"
)

// ParseColor reads "#rgb", "#rrggbb" or one of the colour names of SVG.
func ParseColor(s string) (color.NRGBA, error) {
	if c, ok := colornames.Map[strings.ToLower(s)]; ok {
		return nrgba(c), nil
	}
	if digits, ok := strings.CutPrefix(s, "#"); ok {
		if len(digits) == 3 {
			digits = string([]byte{digits[0], digits[0], digits[1], digits[1], digits[2], digits[2]})
		}
		if rgb, err := hex.DecodeString(digits); err == nil && len(rgb) == 3 {
			return color.NRGBA{rgb[0], rgb[1], rgb[2], 0xff}, nil
		}
	}
	return color.NRGBA{}, fmt.Errorf(`%q is not a colour; give "#rrggbb", "#rgb" or a name such as "teal"`, s)
}

func nrgba(c color.Color) color.NRGBA { return color.NRGBAModel.Convert(c).(color.NRGBA) }

func lightness(c color.Color) uint8 { return color.GrayModel.Convert(c).(color.Gray).Y }
