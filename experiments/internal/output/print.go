package output

import (
	"fmt"
	"io"
	"strings"
	"text/tabwriter"
)

// Print writes the final errors and the verdicts, for a terminal.
func (r *Results) Print(w io.Writer) error {
	table := r.finalTable(60)
	tabs := tabwriter.NewWriter(w, 0, 0, 2, ' ', 0)
	fmt.Fprintf(tabs, "%s: %s.\n%s:\n", r.experiment.Name, r.setting(), table.Caption)
	for _, row := range append([][]string{table.Header}, table.Rows...) {
		fmt.Fprintln(tabs, "  "+strings.Join(row, "\t"))
	}
	if len(r.Verdicts) > 0 {
		fmt.Fprintln(tabs, "Claims:")
	}
	for _, v := range r.Verdicts {
		fmt.Fprintf(tabs, "  %-7s  %s\n           %s\n", v.Outcome, v.Says, v.Detail)
	}
	return tabs.Flush()
}
