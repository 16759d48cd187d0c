package figure

import (
	"bytes"
	"fmt"
	"html"
	"slices"

	"golang.org/x/image/font/sfnt"
	"golang.org/x/image/math/fixed"
	"gonum.org/v1/plot/vg/vgsvg"
)

// svg draws the shapes with vgsvg and then adds the text. Left to the viewer's
// fonts, a label could run into its neighbour, so each glyph is defined once
// as an outline and used wherever it occurs. Each line carries its words as a
// title, for searching and for screen readers.
func (d *drawing) svg() ([]byte, error) {
	canvas := vgsvg.New(d.width*d.scale, d.height*d.scale)
	d.paintShapes(format{CanvasWriterTo: canvas})
	var shapes bytes.Buffer
	if _, err := canvas.WriteTo(&shapes); err != nil {
		return nil, err
	}
	const end = "</svg>\n"
	file := bytes.NewBuffer(bytes.TrimSuffix(shapes.Bytes(), []byte(end)))
	defined := map[sfnt.GlyphIndex]bool{}
	for _, t := range d.texts {
		glyphs, err := typesetLine(t.line)
		if err != nil {
			return nil, err
		}
		for _, g := range glyphs {
			if !defined[g.index] {
				defined[g.index] = true
				defineGlyph(file, g)
			}
		}
		d.writeSVGText(file, t, glyphs)
	}
	file.WriteString(end)
	return bytes.Replace(file.Bytes(), []byte("<svg "), []byte(`<svg stroke-linejoin="round" `), 1), nil
}

func defineGlyph(file *bytes.Buffer, g glyph) {
	fmt.Fprintf(file, `<defs><path id="g%d" d="`, g.index)
	// Relative coordinates are the shorter.
	var from fixed.Point26_6
	for _, s := range g.outline {
		command, points := byte('m'), s.Args[:1]
		switch s.Op {
		case sfnt.SegmentOpLineTo:
			command = 'l'
		case sfnt.SegmentOpQuadTo:
			command, points = 'q', s.Args[:2]
		case sfnt.SegmentOpCubeTo:
			command, points = 'c', s.Args[:3]
		}
		for _, p := range points {
			fmt.Fprintf(file, "%c%d %d", command, p.X-from.X, p.Y-from.Y)
			command = ' '
		}
		from = points[len(points)-1]
	}
	file.WriteString("\"/></defs>\n")
}

func (d *drawing) writeSVGText(file *bytes.Buffer, t text, glyphs []glyph) {
	origin, turn, words := t.origin.Scale(d.scale), "", html.EscapeString(t.line)
	if t.upward {
		turn = " rotate(-90)"
	}
	fmt.Fprintf(file, `<g fill="#%02x%02x%02x" transform="translate(%.2f %.2f)%s scale(%.4g)">`,
		t.color.R, t.color.G, t.color.B, origin.X, origin.Y, turn, d.fontUnit(t))
	if slices.ContainsFunc(glyphs, func(g glyph) bool { return g.index == missingGlyph }) {
		// The viewer may have a font for a script that ours lacks.
		fmt.Fprintf(file, `<text font-family="Arial,sans-serif" font-size="%d" textLength="%.0f" lengthAdjust="spacingAndGlyphs">%s</text>`,
			unitsPerEm, textSize(unitsPerEm).width(t.line), words)
	} else {
		fmt.Fprintf(file, "<title>%s</title>", words)
		for _, g := range glyphs {
			fmt.Fprintf(file, `<use xlink:href="#g%d" x="%d"/>`, g.index, g.x)
		}
	}
	file.WriteString("</g>\n")
}
