package figure

import (
	"fmt"
	"slices"

	xfont "golang.org/x/image/font"
	"golang.org/x/image/font/sfnt"
	"golang.org/x/image/math/fixed"
	"gonum.org/v1/plot/vg"
)

// unitsPerEm is the size at which the font gives its outlines in its own
// units, which are whole numbers.
var unitsPerEm = fixed.Int26_6(typeface.Face.UnitsPerEm())

// missingGlyph is the box that stands for a character that the font lacks.
const missingGlyph sfnt.GlyphIndex = 0

// A glyph is one character of a line, in the font's units with y running down.
type glyph struct {
	index   sfnt.GlyphIndex
	x       fixed.Int26_6
	outline sfnt.Segments
}

// typesetLine returns the glyphs of a line that starts at x = 0, but for spaces.
func typesetLine(line string) ([]glyph, error) {
	var (
		face     = typeface.Face
		buffer   sfnt.Buffer
		glyphs   []glyph
		x        fixed.Int26_6
		previous sfnt.GlyphIndex
	)
	for i, r := range line {
		index, err := face.GlyphIndex(&buffer, r)
		if err != nil {
			return nil, fmt.Errorf("finding the glyph of %q: %w", r, err)
		}
		// A pair without kerning is reported as an error.
		if kern, err := face.Kern(&buffer, previous, index, unitsPerEm, xfont.HintingNone); i > 0 && err == nil {
			x += kern
		}
		outline, err := face.LoadGlyph(&buffer, index, unitsPerEm, nil)
		if err != nil {
			return nil, fmt.Errorf("loading the glyph of %q: %w", r, err)
		}
		if len(outline) > 0 {
			glyphs = append(glyphs, glyph{index, x, slices.Clone(outline)})
		}
		advance, err := face.GlyphAdvance(&buffer, index, unitsPerEm, xfont.HintingNone)
		if err != nil {
			return nil, fmt.Errorf("measuring the glyph of %q: %w", r, err)
		}
		x, previous = x+advance, index
	}
	return glyphs, nil
}

// path returns the glyph at its place in the line, with y running up.
func (g glyph) path(unit vg.Length) vg.Path {
	at := func(p fixed.Point26_6) vg.Point { return pt(vg.Length(g.x+p.X), vg.Length(-p.Y)).Scale(unit) }
	var path vg.Path
	for _, s := range g.outline {
		a, b, c := at(s.Args[0]), at(s.Args[1]), at(s.Args[2])
		switch s.Op {
		case sfnt.SegmentOpMoveTo:
			path.Move(a)
		case sfnt.SegmentOpLineTo:
			path.Line(a)
		case sfnt.SegmentOpQuadTo:
			// PDF has only cubic curves, and vgpdf does not convert.
			from := path[len(path)-1].Pos
			path.CubeTo(from.Add(a.Sub(from).Scale(2.0/3)), b.Add(a.Sub(b).Scale(2.0/3)), b)
		case sfnt.SegmentOpCubeTo:
			path.CubeTo(a, b, c)
		}
	}
	return path
}
