package report

import (
	"regexp"
	"strings"

	"github.com/warmstart/warmstart/experiments/internal/label"
)

// number matches a cell of figures: "−17.3", "1e-3", "9 of 10", "2 ± 1 dB".
var number = regexp.MustCompile(`^(?:[-+−±×%.,/()\[\] \de∞†‡–^]|Inf|NaN|of|to|dB|s$)+$`)

// numericColumns says of each column whether all that it holds is numbers,
// apart from cells that are blank or a dash.
func numericColumns(t Table) []bool {
	width := len(t.Header)
	for _, row := range t.Rows {
		width = max(width, len(row))
	}
	numeric := make([]bool, width)
	for column := range numeric {
		for _, row := range t.Rows {
			if column >= len(row) || strings.Trim(row[column], " -–—") == "" {
				continue
			}
			if numeric[column] = number.MatchString(label.Plain(row[column])); !numeric[column] {
				break
			}
		}
	}
	return numeric
}
