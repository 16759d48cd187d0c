package output

import (
	"fmt"
	"strings"

	"github.com/warmstart/warmstart/experiments/internal/label"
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
				cells[k] = label.LaTeX(label.Literal(cell))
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

func latexLabel(s string) string { return label.LaTeX(s) }
