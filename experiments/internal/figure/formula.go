package figure

import (
	"strings"

	"gonum.org/v1/plot/vg"

	"github.com/warmstart/warmstart/experiments/internal/label"
)

// A mathStyle typesets the parts of a formula. gonum/plot's own LaTeX handler
// panics on subscripts, superscripts, accents and commas.
type mathStyle struct {
	size textSize
	font string
	// tight leaves out the spaces around signs.
	tight bool
}

const (
	// Lengths are in ems. mathAxis is the height of a minus sign, on which a fraction is centred.
	thinSpace, clearance, mathAxis = 0.17, 0.12, 0.33
	ruleWidth                      = 0.5
)

// standIns replaces the signs that the font lacks.
var standIns = strings.NewReplacer("⊤", "T", "∼", "~")

// script returns the style of an index or a numerator, which stays large enough for print.
func (s mathStyle) script() mathStyle { return mathStyle{max(0.7*s.size, leastSize), s.font, true} }

func (s mathStyle) set(n label.Node) (b box) {
	em := vg.Length(s.size)
	switch n.Kind {
	case label.Group:
		return s.group(n.Args)
	case label.Symbol, label.Function, label.Words:
		for _, r := range standIns.Replace(n.Text) {
			b.put(s.size.character(r, n.Kind == label.Symbol && n.IsItalic(s.font), label.IsBold(s.font)), pt(b.width, 0))
		}
	case label.Space:
		b.width = em * vg.Length(n.Ems())
	case label.Font:
		s.font = n.Command
		return s.set(n.Args[0])
	case label.Accent:
		b = s.set(n.Args[0])
		mark := join(s.size.letters(n.Mark())...)
		const markFoot = 0.58 // its height above the baseline
		lean := -0.12 * b.top // of italics, to the right
		b.put(mark, pt((b.width-mark.width)/2+lean, b.top+(markFoot-clearance/2)*em))
	case label.Root:
		hook := 0.55 * em
		b.put(s.set(n.Args[0]), pt(hook, 0))
		b.top = min(b.top, -0.6*em) - clearance*em
		b.rules = append(b.rules, []vg.Point{pt(0, -0.25*em), pt(0.12*em, -0.33*em), pt(0.28*em, b.bottom), pt(0.48*em, b.top), pt(b.width, b.top)})
	case label.Fraction:
		over, under := s.script().set(n.Args[0]), s.script().set(n.Args[1])
		b.width = max(over.width, under.width) + thinSpace*em
		b.put(over, pt((b.width-over.width)/2, -(mathAxis+clearance)*em-over.bottom))
		b.put(under, pt((b.width-under.width)/2, -(mathAxis-clearance)*em-under.top))
		b.rules = append(b.rules, segment(0, -mathAxis*em, b.width, -mathAxis*em))
	case label.Scripts:
		base := s.set(n.Args[0])
		b.put(base, pt(0, 0))
		if sub := n.Args[1]; !sub.IsEmpty() {
			b.put(s.script().set(sub), pt(base.width, max(0.27*em, base.bottom)))
		}
		if sup := n.Args[2]; !sup.IsEmpty() {
			b.put(s.script().set(sup), pt(base.width+0.06*em, min(-0.4*em, base.top+0.35*em)))
		}
	}
	return b
}

// group sets terms side by side, with TeX's spaces around relations, operations and functions.
func (s mathStyle) group(terms []label.Node) (b box) {
	afterOperand, space := false, thinSpace*vg.Length(s.size)
	for i, term := range terms {
		head := term
		if term.Kind == label.Scripts {
			head = term.Args[0]
		}
		isOneOf := func(signs string) bool { return head.Kind == label.Symbol && strings.ContainsAny(head.Text, signs) }
		var before, after vg.Length
		switch {
		case s.tight:
		case isOneOf("=<>≤≥≠≈≡∼→←"), afterOperand && isOneOf("+−±×·"):
			before, after = space, space
		case isOneOf(",;"):
			after = space
		case head.Kind == label.Function:
			if afterOperand {
				before = space
			}
			if i+1 < len(terms) && terms[i+1].Text != "(" {
				after = space
			}
		}
		b.put(s.set(term), pt(b.width+before, 0))
		b.width += after
		afterOperand = after == 0 && !isOneOf("([{")
	}
	return b
}
