package figure

import (
	"bytes"
	"strings"
	"time"

	"codeberg.org/go-pdf/fpdf"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/vg"

	"github.com/warmstart/warmstart/experiments/internal/list"
)

// PDF uses the library beneath vgpdf, since vgpdf garbles all but Latin letters.
// It embeds the characters in use as TrueType, so that the text can be searched.
func (d *Drawing) PDF() ([]byte, error) {
	doc := fpdf.NewCustom(&fpdf.InitType{UnitStr: "pt", Size: fpdf.SizeType{Wd: float64(d.width * d.scale), Ht: float64(d.height * d.scale)}})
	// These three make the bytes the same every time.
	doc.SetCatalogSort(true)
	doc.SetCreationDate(time.Unix(0, 0).UTC())
	doc.SetModificationDate(time.Unix(0, 0).UTC())
	doc.AddPage()
	doc.SetLineJoinStyle("round")
	doc.TransformBegin()
	doc.TransformScaleXY(100*float64(d.scale), 0, 0)
	for _, s := range d.onWhite() {
		drawPDFShape(doc, s)
	}
	doc.SetAlpha(1, "Normal")
	embedded := map[string]bool{}
	for _, t := range d.texts {
		doc.SetTextColor(int(t.color.R), int(t.color.G), int(t.color.B))
		for _, r := range t.runs {
			if name := r.face.Name(); !embedded[name] {
				var source bytes.Buffer
				_, err := r.face.Face.WriteSourceTo(nil, &source)
				doc.SetError(err)
				doc.AddUTF8FontFromBytes(name, "", source.Bytes())
				embedded[name] = true
			}
			doc.SetFont(r.face.Name(), "", float64(r.face.Font.Size))
			at := t.place(r.at)
			doc.TransformBegin()
			if t.upward {
				doc.TransformRotate(90, float64(at.X), float64(at.Y))
			}
			doc.Text(float64(at.X), float64(at.Y), drawable(r.face, r.text))
			doc.TransformEnd()
		}
	}
	doc.TransformEnd()
	var file bytes.Buffer
	err := doc.Output(&file)
	return file.Bytes(), err
}

func drawPDFShape(doc *fpdf.Fpdf, s shape) {
	doc.SetAlpha(float64(s.color.A)/0xff, "Normal")
	style, setColor := "F", doc.SetFillColor
	if s.width > 0 {
		doc.SetLineWidth(float64(s.width))
		doc.SetDashPattern(list.Map(s.dashes, vg.Length.Points), 0)
		style, setColor = "D", doc.SetDrawColor
	}
	setColor(int(s.color.R), int(s.color.G), int(s.color.B))
	for _, line := range s.lines {
		doc.MoveTo(float64(line[0].X), float64(line[0].Y))
		for _, p := range line[1:] {
			doc.LineTo(float64(p.X), float64(p.Y))
		}
		if s.closed {
			doc.ClosePath()
		}
	}
	doc.DrawPath(style)
}

// drawable puts an empty square for each character that the face lacks.
func drawable(face font.Face, text string) string {
	return strings.Map(func(r rune) rune {
		if glyph(face, r) == 0 {
			return '□'
		}
		return r
	}, text)
}
