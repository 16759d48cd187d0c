package label

import (
	"encoding/xml"
	"math"
	"math/rand/v2"
	"strings"
	"testing"
)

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
		Literal(`$x$ \$`):  `$x$ \$`,
	} {
		if _, err := Parse(s); err != nil || Plain(s) != want {
			t.Errorf("%s reads %s, want %s; the error is %v", s, Plain(s), want, err)
		}
	}
}

func TestFaultyFormulaIsReportedAndStaysText(t *testing.T) {
	for s, cause := range map[string]string{
		`a $\alhpa$`:                          `$\alhpa$: \alhpa is not among`,
		`$x_{1$`:                              "a } or an argument is missing",
		`$\text{a$`:                           "a } or an argument is missing",
		`$\frac{1}$`:                          "a } or an argument is missing",
		`$x^$`:                                "a } or an argument is missing",
		`$x}$`:                                "a } is out of place",
		`$x^1^2$`:                             "group with",
		`$\sqrt[3]{x}$`:                       "write ^{1/n}",
		"$" + strings.Repeat("{", 1000) + "$": "too long",
	} {
		if _, err := Parse(s); err == nil || !strings.Contains(err.Error(), cause) || Plain(s) != s {
			t.Errorf("%s reads %s with the error %v, want one with %q", s, Plain(s), err, cause)
		}
	}
}

// scripts/test-latex.sh checks that such labels compile.
func TestLaTeX(t *testing.T) {
	for s, want := range map[string]string{
		`$\input{x}$`:            `\$\textbackslash{}input\{x\}\$`,
		`$5 to $10`:              `\$5 to \$10`,
		`$x^2$ \$ 5%`:            `$x^{2}$ \$ 5\%`,
		`[a]--é κ`:               `{[}a]-{}-\'{e} $\kappa$`,
		"two\nlines 中":           `two{[U+000A]}lines \ifdefined\Umathchar 中\else{[U+4E2D]}\fi{}`,
		`$\lVert x\rVert_1$`:     `$\lVert x\rVert_{1}$`,
		`$\text{snr_db}$`:        `$\text{snr\_db}$`,
		`$\left(x$`:              `$(x$`,
		`$\boldsymbol κ = 5%-a$`: `$\boldsymbol{\kappa}=5\%-a$`,
	} {
		if got := LaTeX(s); got != want {
			t.Errorf("%q becomes %s, want %s", s, got, want)
		}
	}
}

func TestHTML(t *testing.T) {
	const want = `&lt;b&gt; <math><mrow><msubsup><mi>ℓ</mi><mn>1</mn><mrow></mrow></msubsup><mo>&lt;</mo><mtext>&lt;i&gt;</mtext></mrow></math>`
	if got := HTML(`<b> $\ell_1 < \text{<i>}$`); got != want {
		t.Errorf("got %s, want %s", got, want)
	}
}

func TestAnyLabelIsBalancedMarkup(t *testing.T) {
	parts := strings.Split(`$|$|$|{|}|^|_|\|\frac|\hat|\text|\mathbf|\left|\right|\,| |x|'|<b>|&|%|κ|误`, "|")
	rng := rand.New(rand.NewPCG(1, 0))
	unescaped := strings.NewReplacer(`\{`, "", `\}`, "", `\%`, "", `\&`, "")
	for range 5000 {
		s := "$"
		for range rng.IntN(12) {
			s += parts[rng.IntN(len(parts))]
		}
		s += "$"
		if page := string(HTML(s)); xml.Unmarshal([]byte("<p>"+page+"</p>"), new(string)) != nil || strings.Contains(page, "<b>") {
			t.Fatalf("%q becomes %s", s, page)
		}
		if tex := unescaped.Replace(LaTeX(s)); strings.Count(tex, "{") != strings.Count(tex, "}") || strings.ContainsAny(tex, "%&") {
			t.Fatalf("%q becomes %s", s, LaTeX(s))
		}
	}
}

func TestNumbersShareANotation(t *testing.T) {
	for want, values := range map[string][]float64{
		"0 0.001 −2.5 1000 131072":                   {0, 0.001, -2.5, 1000, 131072},
		`$10^{4}$ $2.5{\times}10^{5}$ $10^{6}$`:      {1e4, 2.5e5, 1e6},
		`0 −$3{\times}10^{-4}$ $10^{-2}$ $10^{0}$ ∞`: {0, -3e-4, 0.01, 1, math.Inf(1)},
	} {
		if got := strings.Join(Numbers(4, values...), " "); got != want {
			t.Errorf("%v are written %s, want %s", values, got, want)
		}
	}
}
