package figure

import (
	"cmp"
	"fmt"
	"image/color"
	"regexp"
	"strings"
	"unicode"

	xfont "golang.org/x/image/font"
	"golang.org/x/image/font/sfnt"
	"gonum.org/v1/plot/vg"
)

// CheckText reports a formula in s that cannot be drawn. A figure would show
// its source instead.
//
// A formula lies between two dollar signs. A sign that stands alone or after a
// backslash is text, and so are those of prices, as in "$5 to $10".
func CheckText(s string) error {
	_, err := pieces(s)
	return err
}

var (
	// dollars matches an escaped sign, or a pair with the digit that follows it.
	dollars = regexp.MustCompile(`\\\$|\$((?:\\.|[^\\$])+)\$(\d?)`)
	// prices matches a pair that holds no TeX, and whose second sign leads rather than ends.
	prices = regexp.MustCompile(`^\$[^\\^_]*( \$|\$\d)$`)
)

// A Piece is plain text, or the source of a formula without its dollar signs.
type Piece struct {
	Text    string
	Formula bool
}

// Literal returns the text that is drawn as s, with no formula in it.
func Literal(s string) string { return strings.ReplaceAll(s, "$", `\$`) }

// Split separates the formulas of a text from the rest.
func Split(s string) (all []Piece) {
	for {
		m := dollars.FindStringSubmatchIndex(s)
		switch {
		case m == nil:
			return append(all, Piece{Text: s})
		case m[2] < 0:
			all, s = append(all, Piece{Text: s[:m[0]] + "$"}), s[m[1]:]
		case prices.MatchString(s[m[0]:m[1]]):
			all, s = append(all, Piece{Text: s[:m[2]]}), s[m[2]:]
		default:
			all, s = append(all, Piece{Text: s[:m[0]]}, Piece{s[m[2]:m[3]], true}), s[m[4]:]
		}
	}
}

// pieces typesets a user's text: a box for each formula, and one for each
// character outside of them.
func pieces(s string) (boxes []box, firstErr error) {
	for _, p := range Split(plain(s)) {
		if !p.Formula {
			boxes = append(boxes, letters(p.Text)...)
			continue
		}
		b, err := typesetFormula(p.Text)
		if b.words = "$" + p.Text + "$"; err == nil {
			boxes = append(boxes, b)
		} else {
			boxes, firstErr = append(boxes, letters(b.words)...), cmp.Or(firstErr, fmt.Errorf(`the formula %s: %w (a plain dollar sign is \$)`, b.words, err))
		}
	}
	return boxes, firstErr
}

// plain makes one line of s, without the characters that XML forbids or that
// would reorder the text around them.
func plain(s string) string {
	return strings.Join(strings.FieldsFunc(strings.ToValidUTF8(s, "?"), func(r rune) bool {
		return r == ' ' || unicode.In(r, unicode.Cc, unicode.Zl, unicode.Zp, unicode.Bidi_Control, unicode.Noncharacter_Code_Point)
	}), " ")
}

// letters returns a box for each character, whose width includes its kerning with the next.
func letters(s string) (boxes []box) {
	var buffer sfnt.Buffer
	for _, r := range s {
		b := upright.box(r)
		if last := len(boxes) - 1; last >= 0 {
			// A pair without kerning is reported as an error, with a kern of 0.
			kern, _ := upright.font.Kern(&buffer, boxes[last].glyphs[0].index, b.glyphs[0].index, unitsPerEm, xfont.HintingNone)
			boxes[last].width += vg.Length(kern) / unitsPerEm
		}
		boxes = append(boxes, b)
	}
	return boxes
}

func join(boxes []box) (line box) {
	var words strings.Builder
	for _, b := range boxes {
		line.put(b, pt(line.width, 0), 1)
		words.WriteString(b.words)
	}
	line.words = words.String()
	return line
}

// typeset sets a text on one line.
func typeset(s string) box {
	boxes, _ := pieces(s) // a faulty formula is shown as it stands
	return join(boxes)
}

// A textSize is a font size in points.
type textSize vg.Length

const (
	titleSize  textSize = 11
	labelSize  textSize = 9
	legendSize textSize = 8.5
	tickSize   textSize = 8
	noteSize   textSize = 7
)

// width returns that of the widest line.
func (s textSize) width(lines ...box) (width vg.Length) {
	for _, line := range lines {
		width = max(width, vg.Length(s)*line.width)
	}
	return width
}

// height returns the room that so many lines take.
func (s textSize) height(lines int) vg.Length { return times(lines, 1.25*vg.Length(s)) }

// fit makes a line smaller if it is wider than room.
func (s textSize) fit(line box, room vg.Length) box { return line.shrunk(room / s.width(line)) }

// wrap breaks a text into lines of at most the given width: between words, or
// inside one that is too long for a line, but never inside a formula.
func (s textSize) wrap(words string, width vg.Length) (lines []box) {
	for rest, _ := pieces(words); len(rest) > 0; {
		end, space, used := 1, 0, s.width(rest[0])
		for ; end < len(rest); end++ {
			if rest[end].words == " " {
				space = end
			}
			if used += s.width(rest[end]); used > width {
				break
			}
		}
		next := end
		if end < len(rest) && space > 0 {
			end, next = space, space+1
		}
		lines, rest = append(lines, s.fit(join(rest[:end]), width)), rest[next:]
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

// A text is one line, whose capitals are centred on the height of its anchor.
type text struct {
	box
	anchor vg.Point
	align  alignment
	size   textSize
	color  color.NRGBA
	// upward turns the line to read from bottom to top.
	upward bool
}

// offset returns where a point of the text's box lies, from the anchor.
func (t text) offset(p vg.Point) vg.Point {
	const halfCapital = 0.35
	if p = p.Add(pt(-vg.Length(t.align)*t.width, halfCapital)); t.upward {
		p = pt(p.Y, -p.X)
	}
	return p.Scale(vg.Length(t.size))
}

func (d *drawing) write(line box, anchor vg.Point, align alignment, size textSize, c color.NRGBA) {
	d.texts = append(d.texts, text{line, anchor, align, size, c, false})
}

func (d *drawing) writeUpward(line box, anchor vg.Point, align alignment, size textSize) {
	d.texts = append(d.texts, text{line, anchor, align, size, ink, true})
}

// writeLines adds a paragraph that hangs from the anchor.
func (d *drawing) writeLines(lines []box, anchor vg.Point, align alignment, size textSize, c color.NRGBA) {
	for i, line := range lines {
		d.write(line, anchor.Add(pt(0, size.height(i)+size.height(1)/2)), align, size, c)
	}
}
