package output

import (
	"fmt"
	"regexp"
	"strings"
	"unicode"

	"golang.org/x/text/unicode/norm"

	"github.com/warmstart/warmstart/experiments/internal/figure"
)

// latex returns NAME.table.tex, for \input in a document that loads booktabs.
func (r *Results) latex() []byte {
	table, curves := r.paperTable(), len(r.experiment.Curves)
	keys := len(table.Header) - curves
	var out strings.Builder
	fmt.Fprintf(&out, "%% %s. Needs \\usepackage{booktabs}.\n%% The best of a row is bold. A dagger marks a value that leaves out runs that broke down.\n", table.Caption)
	fmt.Fprintf(&out, "\\begin{tabular}{%s%s}\n\\toprule\n", strings.Repeat("l", keys), strings.Repeat("r", curves))
	line := func(cells []string) { out.WriteString(strings.Join(cells, " & ") + " \\\\\n") }
	header := make([]string, len(table.Header))
	for k, name := range table.Header {
		header[k] = latexLabel(name)
	}
	line(header)
	for i, row := range table.Rows {
		// Rules set off the mean of a set, and the point that follows it.
		isMean := func(row []string) bool { return r.experiment.IsSet() && row[keys-1] == "mean" }
		if i == 0 || isMean(row) || isMean(table.Rows[i-1]) {
			out.WriteString("\\midrule\n")
		}
		cells := make([]string, len(row))
		for k, cell := range row {
			switch value, broken := strings.CutSuffix(cell, brokenMark); {
			case k < keys:
				cells[k] = latexText(cell)
			case broken:
				cells[k] = "$" + latexNumber(value) + `^\dagger$`
			case table.Strong[i][k]:
				cells[k] = `$\mathbf{` + latexNumber(value) + "}$"
			default:
				cells[k] = "$" + latexNumber(value) + "$"
			}
		}
		line(cells)
	}
	out.WriteString("\\bottomrule\n\\end{tabular}\n")
	return []byte(out.String())
}

func latexNumber(s string) string {
	if mantissa, exponent, ok := strings.Cut(s, "e-"); ok {
		return mantissa + `\cdot 10^{-` + strings.TrimLeft(exponent, "0") + "}"
	} else if s == "" {
		return `\mbox{--}`
	}
	return strings.Replace(s, "Inf", `\infty`, 1) // the score of an exact recovery
}

// latexLabel keeps a label's formulas, provided that a figure can draw them too.
// Their commands are then all of a harmless kind.
func latexLabel(label string) string {
	var out strings.Builder
	for _, p := range figure.Split(label) {
		source := "$" + p.Text + "$"
		switch {
		case !p.Formula:
			out.WriteString(latexText(p.Text))
		case figure.CheckText(source) != nil || unsafeInFormula.MatchString(p.Text):
			out.WriteString(latexText(source))
		default:
			out.WriteString(strings.ReplaceAll(source, `\text{`, `\mbox{`)) // which needs no package
		}
	}
	return out.String()
}

// unsafeInFormula matches what a figure would draw but TeX would act on, or lacks.
var unsafeInFormula = regexp.MustCompile(`[^ -~]|(^|[^\\])[%&#]|\^\^`)

var (
	latexSymbols = map[rune]string{
		'&': `\&`, '%': `\%`, '$': `\$`, '#': `\#`, '_': `\_`, '{': `\{`, '}': `\}`, '[': "{[}", '*': "{*}",
		'\\': `\textbackslash{}`, '~': `\textasciitilde{}`, '^': `\textasciicircum{}`, '<': `\textless{}`, '>': `\textgreater{}`,
		'|': `\textbar{}`, '"': `\texttt{"}`, '`': `\textasciigrave{}`,
		'ß': `\ss{}`, 'ø': `\o{}`, 'æ': `\ae{}`, '–': "--", '−': "$-$", '²': `$^2$`, '×': `$\times$`, '±': `$\pm$`,
		'α': `$\alpha$`, 'γ': `$\gamma$`, 'δ': `$\delta$`, 'κ': `$\kappa$`, 'λ': `$\lambda$`, 'μ': `$\mu$`, 'ρ': `$\rho$`, 'σ': `$\sigma$`,
	}
	latexAccents = map[rune]string{0x300: "`", 0x301: "'", 0x302: "^", 0x303: "~", 0x308: `"`, 0x30a: "r", 0x30c: "v", 0x327: "c"}
)

// latexText writes any text so that it compiles and stays text. A character
// that pdfLaTeX lacks is kept for the Unicode engines, and shown by its code there.
func latexText(s string) string {
	var out strings.Builder
	for _, r := range norm.NFC.String(s) {
		if r == '-' && strings.HasSuffix(out.String(), "-") {
			out.WriteString("{}") // or TeX would join the two
		}
		parts := []rune(norm.NFD.String(string(r)))
		switch symbol, ok := latexSymbols[r]; {
		case ok:
			out.WriteString(symbol)
		case r >= ' ' && r < unicode.MaxASCII:
			out.WriteRune(r)
		case len(parts) == 2 && unicode.IsLetter(parts[0]) && parts[0] < unicode.MaxASCII && latexAccents[parts[1]] != "":
			fmt.Fprintf(&out, `\%s{%c}`, latexAccents[parts[1]], parts[0])
		case unicode.IsGraphic(r):
			fmt.Fprintf(&out, `\ifdefined\Umathchar %c\else{[%U]}\fi{}`, r, r)
		default:
			fmt.Fprintf(&out, "{[%U]}", r)
		}
	}
	return out.String()
}
