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
	d.paint(canvas, d.onWhite(), nil)
	var file bytes.Buffer
	if _, err := canvas.WriteTo(&file); err != nil {
		return nil, err
	}
	const end = "</svg>\n"
	file.Truncate(file.Len() - len(end))
	defined := map[string]bool{}
	for _, t := range d.texts {
		for _, g := range t.glyphs {
			if !defined[g.id] {
				defined[g.id] = true
				defineGlyph(&file, g)
			}
		}
		d.writeSVGText(&file, t)
	}
	file.WriteString(end)
	return bytes.Replace(file.Bytes(), []byte("<svg "), []byte(`<svg stroke-linejoin="round" `), 1), nil
}

func defineGlyph(file *bytes.Buffer, g glyph) {
	fmt.Fprintf(file, `<defs><path id="%s" d="`, g.id)
	var from fixed.Point26_6 // relative coordinates are the shorter
	for _, s := range g.segments {
		a, b := s.Args[0].Sub(from), s.Args[1].Sub(from)
		fmt.Fprintf(file, "%c%d %d", "mlq"[s.Op], a.X, a.Y)
		if from = s.Args[0]; s.Op == sfnt.SegmentOpQuadTo {
			fmt.Fprintf(file, " %d %d", b.X, b.Y)
			from = s.Args[1]
		}
	}
	file.WriteString("\"/></defs>\n")
}

func (d *drawing) writeSVGText(file *bytes.Buffer, t text) {
	origin, turn, words := t.anchor.Add(t.offset(pt(0, 0))).Scale(d.scale), "", html.EscapeString(t.words)
	if t.upward {
		turn = " rotate(-90)"
	}
	fmt.Fprintf(file, `<g fill="#%02x%02x%02x" transform="translate(%.2f %.2f)%s scale(%.4g)">`,
		t.color.R, t.color.G, t.color.B, origin.X, origin.Y, turn, float64(d.scale)*float64(t.size)/unitsPerEm)
	defer file.WriteString("</g>\n")
	if slices.ContainsFunc(t.glyphs, func(g glyph) bool { return g.index == 0 }) {
		// The viewer may have a font for a script that ours lacks.
		fmt.Fprintf(file, `<text font-family="Arial,sans-serif" font-size="%d" textLength="%.0f" lengthAdjust="spacingAndGlyphs">%s</text>`,
			unitsPerEm, t.width*unitsPerEm, words)
		return
	}
	fmt.Fprintf(file, "<title>%s</title>", words)
	for _, g := range t.glyphs {
		switch at := g.at.Scale(unitsPerEm); {
		case len(g.segments) == 0:
		case at.Y == 0 && g.stretch == pt(1, 1):
			fmt.Fprintf(file, `<use xlink:href="#%s" x="%.0f"/>`, g.id, at.X)
		default:
			fmt.Fprintf(file, `<use xlink:href="#%s" transform="matrix(%.4g 0 0 %.4g %.0f %.0f)"/>`, g.id, g.stretch.X, g.stretch.Y, at.X, at.Y)
		}
	}
}
