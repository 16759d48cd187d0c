package cli

import (
	"fmt"
	"text/tabwriter"

	"github.com/warmstart/warmstart/experiments/internal/catalog"
)

type listCommand struct{ specFlag }

func (l listCommand) Run(c console) error {
	file, err := l.open()
	if err != nil {
		return badInput{err}
	}
	w := tabwriter.NewWriter(c.out, 0, 0, 2, ' ', 0)
	fmt.Fprintln(w, "Experiments:")
	for _, name := range file.Names() {
		fmt.Fprintf(w, "  %s\t%s\n", name, file.Title(name))
	}
	for _, section := range []struct {
		title string
		kinds *catalog.Registry
	}{{"Algorithms", catalog.Algorithms}, {"Signals", catalog.Signals}, {"Operators", catalog.Operators}, {"Channels", catalog.Channels}, {"Denoisers", catalog.Denoisers}} {
		fmt.Fprintf(w, "\n%s:\n", section.title)
		for _, kind := range section.kinds.Kinds {
			fmt.Fprintf(w, "  %s\t%s\n", kind.Name, kind.About)
		}
	}
	return w.Flush()
}
