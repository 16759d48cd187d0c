package figure

import (
	"cmp"
	"fmt"
	"image/color"
	"math"
	"strings"
	"unicode"

	"gonum.org/v1/plot/vg"

	"github.com/warmstart/warmstart/experiments/internal/label"
	"github.com/warmstart/warmstart/experiments/internal/list"
)

// A textSize is a font size in points.
type textSize vg.Length

const (
	titleSize textSize = 10
	labelSize textSize = 9
	tickSize  textSize = 8
	// leastSize is still the 7 points that journals ask for, once LaTeX has fitted 3.5 inches into a column.
	leastSize textSize = 7.05
)

// CheckText reports a formula in s that cannot be drawn. A figure would show
// its source instead.
func CheckText(s string) error {
	_, err := labelSize.units(s)
	return err
}

// units typesets a label: a box for each formula, and one for each character outside of them.
func (s textSize) units(words string) (boxes []box, err error) {
	pieces, err := label.Parse(oneLine(words))
	for _, p := range pieces {
		if p.Formula != nil {
			b := mathStyle{size: s}.set(*p.Formula)
			if b.words = p.Text; b.err == nil {
				boxes = append(boxes, b)
				continue
			}
			err = cmp.Or(err, fmt.Errorf("the formula %s: %w", p.Text, b.err))
		}
		boxes = append(boxes, s.letters(p.Text)...)
	}
	return boxes, err
}

// oneLine drops the characters that XML forbids, or that would reorder the text around them.
func oneLine(s string) string {
	return strings.Join(strings.FieldsFunc(strings.ToValidUTF8(s, "?"), func(r rune) bool {
		return r == ' ' || unicode.In(r, unicode.Cc, unicode.Zl, unicode.Zp, unicode.Bidi_Control, unicode.Noncharacter_Code_Point)
	}), " ")
}

func (s textSize) letters(words string) []box {
	return list.Map([]rune(words), func(r rune) box { return s.character(r, false, false) })
}

// lineHeight is that of a line without tall formulas.
func (s textSize) lineHeight() vg.Length { return 1.25 * vg.Length(s) }

// line sets a label on one line.
func (s textSize) line(words string) box { return s.wrap(words, vg.Length(math.Inf(1)), 0) }

// wrap breaks a label into lines of at most the given width. They hang from the
// origin, and align is the share of each one's slack that lies before it.
func (s textSize) wrap(words string, width, align vg.Length) (paragraph box) {
	var lines []box
	for rest, _ := s.units(words); len(rest) > 0; {
		end, next := firstLine(rest, width)
		line := join(rest[:end]...).shrunkTo(width)
		line.top, line.bottom = min(line.top, -0.76*s.lineHeight()), max(line.bottom, 0.24*s.lineHeight())
		lines, rest, paragraph.width = append(lines, line), rest[next:], max(paragraph.width, line.width)
	}
	for _, line := range lines {
		paragraph.put(line, pt(align*(paragraph.width-line.width), paragraph.bottom-line.top))
	}
	paragraph.words = oneLine(words)
	return paragraph
}

// firstLine returns where the first line of some units ends, and where the next starts. It
// breaks between words if it can, then at a hyphen or beside an equals sign, and else anywhere.
func firstLine(units []box, width vg.Length) (end, next int) {
	var best, second [2]int
	used := units[0].width
	for end = 1; end < len(units); end++ {
		switch before, after := units[end-1].words, units[min(end+1, len(units)-1)].words; {
		case units[end].words == " " && before != "=" && after != "=":
			best = [2]int{end, end + 1}
		case units[end].words == " ":
			second = [2]int{end, end + 1}
		case before == "-":
			second = [2]int{end, end}
		}
		if used += units[end].width; used > width {
			at := cmp.Or(best, second, [2]int{end, end})
			return at[0], at[1]
		}
	}
	return end, end
}

// An anchor is a point of a paragraph, as shares of its width and its height.
var (
	topLeft, topMiddle, bottomMiddle = pt(0, 0), pt(0.5, 0), pt(0.5, 1)
	leftMiddle, centre, rightMiddle  = pt(0, 0.5), pt(0.5, 0.5), pt(1, 0.5)
)

// A text is a paragraph with one of its anchors at a point of the page.
type text struct {
	box
	anchor, at vg.Point
	color      color.NRGBA
	// upward turns it to read from bottom to top.
	upward bool
}

// place returns where a point of the text's box lies on the page.
func (t text) place(p vg.Point) vg.Point {
	p = p.Sub(pt(t.anchor.X*t.width, t.anchor.Y*t.height()))
	if t.upward {
		p = pt(p.Y, -p.X)
	}
	return t.at.Add(p)
}

func (d *Drawing) writeText(t text) {
	d.texts = append(d.texts, t)
	for _, rule := range t.rules {
		d.stroke(pen{color: t.color, width: ruleWidth}, list.Map(rule, t.place))
	}
}

func (d *Drawing) write(b box, anchor, at vg.Point) { d.writeText(text{b, anchor, at, ink, false}) }

func (d *Drawing) writeUpward(b box, anchor, at vg.Point) {
	d.writeText(text{b, anchor, at, ink, true})
}
