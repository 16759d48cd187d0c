package figure

import (
	"math/rand/v2"
	"strings"
	"testing"
)

// characters returns the names of the outlines that a box shows.
func characters(b box) (ids string) {
	for _, g := range b.glyphs {
		ids += g.id + " "
	}
	return ids
}

func TestDollarsThatStayText(t *testing.T) {
	for s, want := range map[string]string{
		"$5":               "$5",
		"$5 to $10":        "$5 to $10",
		"$5-$10":           "$5-$10",
		"in $, or US $":    "in $, or US $",
		"$$":               "$$",
		`\$x\$`:            "$x$",
		`$5, and $\Delta$`: "$5, and Δ",
		`$\pm$1`:           "±1",
	} {
		if err := CheckText(s); err != nil || characters(typeset(s)) != characters(join(letters(want))) {
			t.Errorf("%s is not drawn as %s; the error is %v", s, want, err)
		}
	}
}

func TestFaultyFormulaIsReportedAndDrawnAsItStands(t *testing.T) {
	for s, cause := range map[string]string{
		`a $\alhpa$`:                          `$\alhpa$: \alhpa is not among`,
		`$x ∈ y$`:                             "∈ is not among",
		`$x_{1$`:                              "a } or an argument is missing",
		`$\frac{1}$`:                          "a } or an argument is missing",
		`$x^$`:                                "a } or an argument is missing",
		`$x}$`:                                "a } is out of place",
		`$x^1^2$`:                             "group with",
		`$\sqrt[3]{x}$`:                       "write ^{1/n}",
		"$" + strings.Repeat("{", 1000) + "$": "too long",
	} {
		if err := CheckText(s); err == nil || !strings.Contains(err.Error(), cause) {
			t.Errorf("%s: got error %v, want one with %q", s, err, cause)
		}
		if characters(typeset(s)) != characters(join(letters(s))) {
			t.Errorf("%s is not drawn as it stands", s)
		}
	}
}

func TestEverySymbolHasAGlyph(t *testing.T) {
	for i := 0; i < len(symbols); i += 2 {
		for _, form := range []string{"$@$", `$\mathit{@}$`, `$\mathbf{@}$`} {
			s := strings.ReplaceAll(form, "@", symbols[i])
			if b := typeset(s); len(b.glyphs) != 1 || b.glyphs[0].index == 0 {
				t.Errorf("%s is drawn as %s", s, characters(b))
			}
		}
	}
}

func TestPartsOfAFormulaTakeTheirPlaces(t *testing.T) {
	g := typeset(`$x_\mathrm{i}^2$`).glyphs
	if x, sub, sup := g[0], g[1], g[2]; x.id != italic.outline('x').id || sub.id != upright.outline('i').id ||
		sub.at.Y <= 0 || sup.at.Y >= 0 || min(sub.at.X, sup.at.X) < x.advance || sub.stretch.Y >= 1 {
		t.Errorf("the scripts lie at %v and %v", sub.at, sup.at)
	}
	top := func(g glyph) float64 { return float64(g.at.Y + g.stretch.Y*g.bounds.Min.Y) }
	bottom := func(g glyph) float64 { return float64(g.at.Y + g.stretch.Y*g.bounds.Max.Y) }
	for s, fromTop := range map[string][]int{`$\frac{g}{N}$`: {0, 2, 1}, `$\hat A$`: {1, 0}, `$\sqrt{N}$`: {2, 0}} {
		g := typeset(s).glyphs
		for i := range len(fromTop) - 1 {
			if bottom(g[fromTop[i]]) >= top(g[fromTop[i+1]]) {
				t.Errorf("%s: glyph %d is not above glyph %d", s, fromTop[i], fromTop[i+1])
			}
		}
	}
	if binary, unary := typeset("$a-b$").width, typeset("$-ab$").width; binary <= unary {
		t.Errorf("a difference is %g wide, and a negation %g", binary, unary)
	}
}

func TestAnyTextIsWrappedWithinItsWidth(t *testing.T) {
	parts := strings.Split(`$|$|$|{|}|^|_|\|\frac|\hat|\sqrt|\text|\log|\,| |x|1|-|κ|误|`+"\xff", "|")
	rng := rand.New(rand.NewPCG(1, 0))
	for range 5000 {
		s := "$"
		for range rng.IntN(12) {
			s += parts[rng.IntN(len(parts))]
		}
		for _, line := range labelSize.wrap(s+"$", 20) {
			if !(labelSize.width(line) <= 20.001) || !(line.bottom-line.top < 1.5) {
				t.Fatalf("%q has a line of %g by %g ems", s+"$", line.width, line.bottom-line.top)
			}
			for _, g := range line.glyphs {
				if !finite(float64(g.at.Dot(g.stretch))) {
					t.Fatalf("%q has a glyph at %v, stretched by %v", s+"$", g.at, g.stretch)
				}
			}
		}
	}
}
