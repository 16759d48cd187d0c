package figure

import (
	"math/rand/v2"
	"strings"
	"testing"
)

func drawnText(b box) (text string) {
	for _, r := range b.runs {
		text += r.text
	}
	return text
}

func TestFaultyFormulaIsReportedAndDrawnAsItStands(t *testing.T) {
	for s, cause := range map[string]string{`a $\alhpa$`: `$\alhpa$: \alhpa is not among`, `$x ∈ y$`: "∈ is not among"} {
		if err := CheckText(s); err == nil || !strings.Contains(err.Error(), cause) {
			t.Errorf("%s: got error %v, want one with %q", s, err, cause)
		}
		if got := drawnText(labelSize.line(s)); got != s {
			t.Errorf("%s is drawn as %s", s, got)
		}
	}
}

func TestWordsAfterAFormulaStayOneRun(t *testing.T) {
	const words = " and then a sentence that a reader can search for"
	if runs := leastSize.line(`$\sigma^2$` + words).runs; runs[len(runs)-1].text != words {
		t.Errorf("the last run is %q", runs[len(runs)-1].text)
	}
}

func TestWhereLinesBreak(t *testing.T) {
	for words, want := range map[string]string{"Haar, κ = 100": "Haar,|κ = 100", "correlation = 0.5": "correlation|= 0.5", "soft-threshold": "soft-|threshold"} {
		var lines []string
		for _, r := range tickSize.wrap(words, 42, 0).runs {
			lines = append(lines, r.text)
		}
		if got := strings.Join(lines, "|"); got != want {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}

func TestEveryFaceHasTheSymbols(t *testing.T) {
	const rare = `\epsilon\vartheta\varrho\phi\Upsilon\ell\infty\partial\sum\prod\int\dagger\top'\dots\times\cdot\pm-\le\ne\approx\equiv\sim\to\leftarrow\|\hat a\tilde a\bar a\dot a`
	for _, font := range []string{"", `\mathit`, `\mathbf`, `\boldsymbol`} {
		if err := CheckText("$" + font + "{" + rare + "}$"); err != nil {
			t.Error(err)
		}
	}
}

func TestPartsOfAFormulaTakeTheirPlaces(t *testing.T) {
	r := labelSize.line(`$x_\mathrm{i}^2$`).runs
	if x, sub, sup := r[0], r[1], r[2]; !strings.Contains(x.face.Name(), "Italic") || strings.Contains(sub.face.Name(), "Italic") ||
		sub.at.Y <= x.at.Y || sup.at.Y >= x.at.Y || min(sub.at.X, sup.at.X) < x.width || sub.face.Font.Size >= x.face.Font.Size {
		t.Errorf("the scripts lie at %v and %v", sub.at, sup.at)
	}
	fraction := labelSize.line(`$\frac{g}{N}$`)
	if bar := fraction.rules[0][0].Y; fraction.runs[0].at.Y >= bar || fraction.runs[1].at.Y <= bar+5 {
		t.Errorf("the bar at %v does not part %v", bar, fraction.runs)
	}
	if binary, unary := labelSize.line("$a-b$").width, labelSize.line("$-ab$").width; binary <= unary {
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
		if b := labelSize.wrap(s+"$", 20, 0.5); !(b.width <= 20.001) || !finite(float64(b.height())) {
			t.Fatalf("%q takes %g by %g points", s+"$", b.width, b.height())
		}
	}
}
