package figure

import (
	"fmt"
	"sync"

	xfont "golang.org/x/image/font"
	"golang.org/x/image/font/sfnt"
	"golang.org/x/image/math/fixed"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/font/liberation"
	"gonum.org/v1/plot/vg"
)

// The faces cover Latin, Greek, Cyrillic and the common mathematical signs.
var (
	fonts   = font.NewCache(liberation.Collection())
	upright = newFace("r", xfont.StyleNormal, xfont.WeightNormal)
	italic  = newFace("i", xfont.StyleItalic, xfont.WeightNormal)
	bold    = newFace("b", xfont.StyleNormal, xfont.WeightBold)
)

// unitsPerEm is the size at which the faces' outlines are whole numbers.
const unitsPerEm = 2048

type face struct {
	id   string
	font *sfnt.Font
	// outlines remembers each rune's *outline.
	outlines sync.Map
}

func newFace(id string, style xfont.Style, weight xfont.Weight) *face {
	return &face{id: id, font: fonts.Lookup(font.Font{Typeface: "Liberation", Variant: "Sans", Style: style, Weight: weight}, 1).Face}
}

// An outline is the shape of a character. Its index is 0 if the face lacks it.
type outline struct {
	id       string
	index    sfnt.GlyphIndex
	segments sfnt.Segments
	advance  vg.Length
	bounds   vg.Rectangle
}

func ems(p fixed.Point26_6) vg.Point {
	return pt(vg.Length(p.X), vg.Length(p.Y)).Scale(1.0 / unitsPerEm)
}

func (f *face) outline(r rune) *outline {
	if known, ok := f.outlines.Load(r); ok {
		return known.(*outline)
	}
	// These fail only on a damaged font, and ours are part of the program.
	index, _ := f.font.GlyphIndex(nil, r)
	segments, _ := f.font.LoadGlyph(nil, index, unitsPerEm, nil)
	bounds, advance, _ := f.font.GlyphBounds(nil, index, unitsPerEm, xfont.HintingNone)
	o := &outline{fmt.Sprint(f.id, index), index, segments, vg.Length(advance) / unitsPerEm, vg.Rectangle{Min: ems(bounds.Min), Max: ems(bounds.Max)}}
	f.outlines.Store(r, o)
	return o
}

// A glyph is an outline that has been stretched, and then moved.
type glyph struct {
	*outline
	at, stretch vg.Point
}

// A box is some typeset text, which starts on its baseline at the origin. Its
// unit is the em, and y runs down.
type box struct {
	words              string
	glyphs             []glyph
	width, top, bottom vg.Length
}

func (f *face) box(r rune) box {
	o := f.outline(r)
	return box{string(r), []glyph{{outline: o, stretch: pt(1, 1)}}, o.advance, o.bounds.Min.Y, o.bounds.Max.Y}
}

// put adds a scaled copy of another box at the given place.
func (b *box) put(other box, at vg.Point, scale vg.Length) {
	for _, g := range other.glyphs {
		b.glyphs = append(b.glyphs, glyph{g.outline, at.Add(g.at.Scale(scale)), g.stretch.Scale(scale)})
	}
	b.width = max(b.width, at.X+scale*other.width)
	b.top, b.bottom = min(b.top, at.Y+scale*other.top), max(b.bottom, at.Y+scale*other.bottom)
}

// fill adds a character that is stretched to fill the area.
func (b *box) fill(r rune, area vg.Rectangle) {
	o := upright.outline(r)
	k := pt(area.Size().X/o.bounds.Size().X, area.Size().Y/o.bounds.Size().Y)
	b.glyphs = append(b.glyphs, glyph{o, area.Min.Sub(pt(k.X*o.bounds.Min.X, k.Y*o.bounds.Min.Y)), k})
	b.top, b.bottom = min(b.top, area.Min.Y), max(b.bottom, area.Max.Y)
}

// shrunk returns the box at the given scale, if that is below 1.
func (b box) shrunk(scale vg.Length) box {
	if !(scale < 1) {
		return b
	}
	small := box{words: b.words}
	small.put(b, pt(0, 0), scale)
	return small
}

// appendTo adds the glyph to a path, each point at the place that to gives.
func (g glyph) appendTo(path *vg.Path, to func(vg.Point) vg.Point) {
	at := func(unit fixed.Point26_6) vg.Point {
		p := ems(unit)
		return to(g.at.Add(pt(p.X*g.stretch.X, p.Y*g.stretch.Y)))
	}
	for _, s := range g.segments {
		switch a := at(s.Args[0]); s.Op {
		case sfnt.SegmentOpMoveTo:
			path.Move(a)
		case sfnt.SegmentOpLineTo:
			path.Line(a)
		default:
			// TrueType's curves are quadratic and PDF's cubic, and vgpdf does not convert.
			from, b := (*path)[len(*path)-1].Pos, at(s.Args[1])
			path.CubeTo(from.Add(a.Sub(from).Scale(2.0/3)), b.Add(a.Sub(b).Scale(2.0/3)), b)
		}
	}
}
