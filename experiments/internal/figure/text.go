package figure

import (
	"image/color"
	"strings"
	"unicode"

	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/font/liberation"
	"gonum.org/v1/plot/vg"
)

// A textSize is a font size in points.
type textSize vg.Length

const (
	titleSize  textSize = 11
	labelSize  textSize = 9
	legendSize textSize = 8.5
	tickSize   textSize = 8
	noteSize   textSize = 7
)

// typeface covers Latin, Greek, Cyrillic and the common mathematical signs.
var typeface = font.NewCache(liberation.Collection()).Lookup(font.Font{Typeface: "Liberation", Variant: "Sans"}, 1)

func (s textSize) width(line string) vg.Length {
	return vg.Length(s) * typeface.Width(line)
}

func (s textSize) widest(lines []string) vg.Length {
	var width vg.Length
	for _, line := range lines {
		width = max(width, s.width(line))
	}
	return width
}

// height returns the room that so many lines take.
func (s textSize) height(lines int) vg.Length { return times(lines, 1.25*vg.Length(s)) }

// plain makes one line of s, without the characters that XML forbids or that
// would reorder the text around them.
func plain(s string) string {
	return strings.Join(strings.FieldsFunc(strings.ToValidUTF8(s, "?"), func(r rune) bool {
		return r == ' ' || unicode.In(r, unicode.Cc, unicode.Zl, unicode.Zp, unicode.Bidi_Control, unicode.Noncharacter_Code_Point)
	}), " ")
}

// wrap breaks a user's text into lines of at most the given width: between
// words, or inside one that is too long for a line.
func (s textSize) wrap(words string, width vg.Length) []string {
	var lines []string
	for rest := []rune(plain(words)); len(rest) > 0; {
		end, space, used := 1, 0, s.width(string(rest[0]))
		for ; end < len(rest); end++ {
			if rest[end] == ' ' {
				space = end
			}
			// A pair's width includes its kerning.
			if used += s.width(string(rest[end-1:end+1])) - s.width(string(rest[end-1])); used > width {
				break
			}
		}
		next := end
		if end < len(rest) && space > 0 {
			end, next = space, space+1
		}
		lines, rest = append(lines, string(rest[:end])), rest[next:]
	}
	return lines
}

// An alignment is the share of a line that lies before its anchor.
type alignment vg.Length

const (
	flushLeft  alignment = 0
	centred    alignment = 0.5
	flushRight alignment = 1
)

// A text is one line, which starts on its baseline at origin.
type text struct {
	line   string
	origin vg.Point
	size   textSize
	color  color.NRGBA
	// upward turns the line to read from bottom to top.
	upward bool
}

// halfCapital is half the height of a capital letter, in ems.
const halfCapital = 0.35

// write adds a line whose capitals are centred on the anchor's height.
func (d *drawing) write(line string, anchor vg.Point, align alignment, size textSize, c color.NRGBA) {
	origin := anchor.Add(pt(-vg.Length(align)*size.width(line), halfCapital*vg.Length(size)))
	d.texts = append(d.texts, text{line: line, origin: origin, size: size, color: c})
}

// writeLines adds a paragraph that hangs from the anchor.
func (d *drawing) writeLines(lines []string, anchor vg.Point, align alignment, size textSize, c color.NRGBA) {
	for i, line := range lines {
		d.write(line, anchor.Add(pt(0, size.height(i)+size.height(1)/2)), align, size, c)
	}
}

// writeUpward adds a vertical axis label around middle, in smaller type if it
// would be longer than room.
func (d *drawing) writeUpward(label string, middle vg.Point, room vg.Length) {
	if label = plain(label); label == "" {
		return
	}
	size := labelSize * textSize(min(1, room/labelSize.width(label)))
	origin := middle.Add(pt(halfCapital*vg.Length(size), size.width(label)/2))
	d.texts = append(d.texts, text{line: label, origin: origin, size: size, color: ink, upward: true})
}
