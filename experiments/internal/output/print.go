package output

import (
	"fmt"
	"io"
	"slices"
	"strings"
	"text/tabwriter"

	"github.com/warmstart/warmstart/experiments/internal/label"
	"github.com/warmstart/warmstart/experiments/internal/list"
	"github.com/warmstart/warmstart/experiments/internal/report"
)

// Print writes the final errors and the verdicts, for a terminal.
func (r *Results) Print(w io.Writer) error {
	const mostRows = 60
	tabs := tabwriter.NewWriter(w, 0, 0, 2, ' ', 0)
	fmt.Fprintf(tabs, "%s: %s.\n", r.experiment.Name, r.setting())
	tables := []report.Table{r.finalTable()}
	if r.experiment.IsSet() {
		tables = append(tables, r.paperTable())
	}
	for _, table := range tables {
		table = r.shortened(table, mostRows)
		fmt.Fprintf(tabs, "%s:\n", table.Caption)
		for _, row := range append([][]string{table.Header}, table.Rows...) {
			if table.Labels {
				row = list.Map(row, label.Plain)
			}
			fmt.Fprintln(tabs, "  "+strings.Join(row, "\t"))
		}
		for _, note := range table.Notes {
			fmt.Fprintln(tabs, "  "+note)
		}
	}
	if len(r.Verdicts) > 0 {
		fmt.Fprintln(tabs, "Claims:")
	}
	for _, v := range r.Verdicts {
		fmt.Fprintf(tabs, "  %-7s  %s\n           %s\n", v.Outcome, v.Says, v.Detail)
	}
	for _, note := range slices.Concat(r.remarks(), r.notes()) {
		fmt.Fprintln(tabs, "Note:", note)
	}
	return tabs.Flush()
}
