package figure

import (
	"cmp"
	"fmt"
	"sync"

	xfont "golang.org/x/image/font"
	"golang.org/x/image/font/sfnt"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/font/liberation"
	"gonum.org/v1/plot/vg"
)

// Liberation Sans has Arial's widths. It covers Latin, Greek, Cyrillic and the common mathematical signs.
var fonts = font.NewCache(liberation.Collection())

// A box is some typeset text. It starts at the origin, and y runs down.
type box struct {
	// words is the text as it was given.
	words string
	runs  []run
	// rules are the strokes of fractions and roots.
	rules              [][]vg.Point
	width, top, bottom vg.Length
	// err describes the first formula that is not drawn as it should be.
	err error
}

// A run is some characters in one face, on a baseline that starts at a point.
type run struct {
	face  font.Face
	text  string
	at    vg.Point
	width vg.Length
}

func (r run) follows(before run) bool {
	gap := r.at.Sub(before.at.Add(pt(before.width, 0)))
	return r.face == before.face && gap.Dot(gap) < 1e-12
}

func (b box) height() vg.Length { return b.bottom - b.top }

// characters remembers the box of each character, since choosing ticks measures many labels.
var characters sync.Map

// character returns a box that just holds r, on the baseline.
func (s textSize) character(r rune, italic, bold bool) box {
	key := struct {
		size         textSize
		r            rune
		italic, bold bool
	}{s, r, italic, bold}
	if known, ok := characters.Load(key); ok {
		return known.(box)
	}
	description := font.Font{Typeface: "Liberation", Variant: "Sans"}
	if italic {
		description.Style = xfont.StyleItalic
	}
	if bold {
		description.Weight = xfont.WeightBold
	}
	face := fonts.Lookup(description, vg.Length(s))
	const unitsPerEm = 2048
	unit := vg.Length(s) / unitsPerEm
	// This fails only on a damaged font, and ours are part of the program.
	bounds, advance, _ := face.Face.GlyphBounds(nil, glyph(face, r), unitsPerEm, xfont.HintingNone)
	b := box{words: string(r), width: unit * vg.Length(advance), top: unit * vg.Length(bounds.Min.Y), bottom: unit * vg.Length(bounds.Max.Y)}
	if glyph(face, r) == 0 {
		b.width = vg.Length(s) // room for an ideograph, which an SVG's viewer may have a font for
		b.err = fmt.Errorf("%c is not among the symbols and commands that figures can draw", r)
	}
	b.runs = []run{{face: face, text: b.words, width: b.width}}
	characters.Store(key, b)
	return b
}

// glyph returns 0 for a character that the face lacks.
func glyph(face font.Face, r rune) sfnt.GlyphIndex {
	index, _ := face.Face.GlyphIndex(nil, r)
	return index
}

// put adds another box at the given place. Characters that follow each other
// become one run, so that a reader can search for the word.
func (b *box) put(other box, at vg.Point) {
	for _, r := range other.runs {
		r.at = r.at.Add(at)
		if n := len(b.runs); n > 0 && r.follows(b.runs[n-1]) {
			b.runs[n-1].text += r.text
			b.runs[n-1].width += r.width
		} else {
			b.runs = append(b.runs, r)
		}
	}
	for _, rule := range other.rules {
		b.rules = append(b.rules, stamp(rule, 1, []vg.Point{at})...)
	}
	b.words, b.err = b.words+other.words, cmp.Or(b.err, other.err)
	b.width, b.top, b.bottom = max(b.width, at.X+other.width), min(b.top, at.Y+other.top), max(b.bottom, at.Y+other.bottom)
}

// join sets boxes side by side.
func join(boxes ...box) (line box) {
	for _, b := range boxes {
		line.put(b, pt(line.width, 0))
	}
	return line
}

// shrunkTo returns the box in smaller type, if it is wider than room.
func (b box) shrunkTo(room vg.Length) box {
	if b.width <= room {
		return b
	}
	k := room / b.width
	small := box{words: b.words, width: room, top: k * b.top, bottom: k * b.bottom}
	for _, r := range b.runs {
		r.face.Font.Size *= k
		small.runs = append(small.runs, run{r.face, r.text, r.at.Scale(k), k * r.width})
	}
	for _, rule := range b.rules {
		small.rules = append(small.rules, stamp(rule, k, []vg.Point{{}})...)
	}
	return small
}
