package output

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/warmstart/warmstart/experiments/internal/list"
	"github.com/warmstart/warmstart/experiments/internal/spec"
	"github.com/warmstart/warmstart/experiments/internal/store"
)

// curveNotes are the notes that name the curves of which something is true.
var curveNotes = []struct {
	applies func(*cell) bool
	text    string
}{
	{
		(*cell).guardWouldCure,
		`The breakdowns of %s are of a kind that variance = "guarded" prevents. It is the default under version = 2.`,
	},
	{
		func(c *cell) bool { return c.final(c.Experiment.Metric).Unreliable },
		`The interval is unreliable for %s, since the runs are too few or a few of them rule the mean. Use average = "median", or more realizations.`,
	},
	{
		anyRun(func(run storedRun) bool { return run.Key == run.FormerKey() }),
		"The stored runs of %s come from an earlier release, whose method has since been corrected. Use run in place of collect to compute them again.",
	},
	{
		func(c *cell) bool { return math.IsNaN(c.setup(store.Products)) && c.cost(store.Products, 0) > 0 },
		"The costs of %s include any probing and factoring, since the stored runs do not tell those apart. --force computes them again.",
	},
	{
		anyRun(func(run storedRun) bool { return run.record.Format1 && run.Signal.Traits().White > 0 }),
		"SSIM is empty for %s, since the runs were stored in format 1, which has none. --force computes them again.",
	},
}

func anyRun(is func(storedRun) bool) func(*cell) bool {
	return func(c *cell) bool { return slices.ContainsFunc(c.runs, is) }
}

// notes returns what a reader must know before trusting the results.
func (r *Results) notes() (notes []string) {
	if x := r.cells[0][0].Signal.Traits(); x.StandsInFor != "" && len(r.Verdicts) > 0 {
		notes = append(notes, fmt.Sprintf("The image '%s' stands in for %s, which is absent, so these verdicts are no test of the paper.", x.Name, x.StandsInFor))
	}
	notes = append(notes, r.descriptions(func(c spec.Case) string {
		if c.Fit.Changed == "" {
			return ""
		}
		return fmt.Sprintf("The %s was changed (%s), and y was made with the result. Message passing reads x's part along such a direction straight from y. "+
			"It may fail on the matrix itself, which operator.condition = false tests.", c.Operator, c.Fit.Changed)
	})...)
	cells := r.bySeries()
	for _, note := range curveNotes {
		if ids := list.Distinct(list.Map(list.Filter(cells, note.applies), func(c *cell) string { return c.Series.ID })); len(ids) > 0 {
			notes = append(notes, fmt.Sprintf(note.text, strings.Join(ids, ", ")))
		}
	}
	return notes
}

// remarks returns a sentence for each group of curves that have the same remarks.
// Like a label, it may hold mathematics.
func (r *Results) remarks() []string {
	joined := func(c *spec.Curve) string { return strings.Join(c.Remarks, "; ") }
	remarked := list.Filter(r.experiment.Curves, func(c *spec.Curve) bool { return len(c.Remarks) > 0 })
	return list.Map(list.Groups(remarked, joined), func(alike []*spec.Curve) string {
		return strings.Join(list.Map(alike, func(c *spec.Curve) string { return c.Label }), " and ") + ": " + joined(alike[0]) + "."
	})
}
