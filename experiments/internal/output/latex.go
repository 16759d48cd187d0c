package output

import (
	"fmt"
	"slices"
	"strings"

	"github.com/warmstart/warmstart/experiments/internal/label"
	"github.com/warmstart/warmstart/experiments/internal/list"
)

// columnWidth is about how many characters fit across one column of a paper.
const columnWidth = 56

// latex returns NAME.table.tex, for \input in a document that loads the packages that it names.
func (r *Results) latex() []byte {
	table := r.paperTable()
	keys := len(table.Header) - len(r.series)
	grid := [][]string{list.Map(table.Header, label.LaTeX)}
	for i, row := range table.Rows {
		cells := make([]string, len(row))
		for k, cell := range row {
			cells[k] = label.LaTeX(cell)
			if k >= keys {
				cells[k] = latexScore(cell, table.Strong[i][k])
			}
		}
		grid = append(grid, cells)
	}
	// Long labels would push a table with few rows out of its column, so they become the rows.
	best, plain := "row", append([][]string{table.Header}, table.Rows...)
	if keys <= 1 && !r.experiment.IsSet() && width(plain) > max(columnWidth, width(list.Transposed(plain))) {
		if keys == 0 {
			grid[0], grid[1] = slices.Insert(grid[0], 0, ""), slices.Insert(grid[1], 0, label.LaTeX(table.Caption))
		}
		grid, plain, keys, best = list.Transposed(grid), list.Transposed(plain), 1, "column"
	}
	columns := strings.Repeat("l", keys) + strings.Repeat("r", len(grid[0])-keys)
	if width(plain) > columnWidth {
		columns = "@{}" + strings.Join(strings.Split(columns, ""), `@{\enspace}`) + "@{}"
	}

	var out strings.Builder
	fmt.Fprintf(&out, "%% %s. Needs \\usepackage{amsmath,booktabs}.\n", label.LaTeX(table.Caption))
	for _, sentence := range slices.Concat([]string{label.Literal(r.setting()) + ".", "The best method of each " + best + " is in bold."}, r.remarks()) {
		fmt.Fprintf(&out, "%% %s\n", label.LaTeX(sentence))
	}
	fmt.Fprintf(&out, "\\begin{tabular}{%s}\n\\toprule\n", columns)
	isMean := func(i int) bool { return r.experiment.IsSet() && grid[i][keys-1] == "mean" }
	for i, row := range grid {
		if i == 1 || i > 1 && (isMean(i) || isMean(i-1)) {
			out.WriteString("\\midrule\n")
		}
		out.WriteString(strings.Join(row, " & ") + " \\\\\n")
	}
	out.WriteString("\\bottomrule\n")
	for _, note := range table.Notes {
		fmt.Fprintf(&out, "\\addlinespace[2pt]\\multicolumn{%d}{l}{\\footnotesize %s} \\\\\n", len(grid[0]), label.LaTeX(note))
	}
	out.WriteString("\\end{tabular}\n")
	return []byte(out.String())
}

var scoreSigns = strings.NewReplacer("−", "-", "∞", `\infty`, dash, `\mbox{--}`, brokenMark, `{\dagger}`, divergedMark, `{\ddagger}`)

// latexScore sets a cell of paperRow as one formula, so that its minus sign is a true one.
func latexScore(score string, strong bool) string {
	score = scoreSigns.Replace(strings.ReplaceAll(score, "$", ""))
	if strong {
		return `$\mathbf{` + score + "}$"
	}
	return "$" + score + "$"
}

// width returns the characters that a table of labels takes, with two between its columns.
func width(grid [][]string) (total int) {
	for _, column := range list.Transposed(grid) {
		widest := 0
		for _, cell := range column {
			widest = max(widest, len([]rune(label.Plain(cell))))
		}
		total += widest + 2
	}
	return total
}
