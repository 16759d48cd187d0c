package output

import (
	"cmp"
	"slices"
	"strconv"
	"strings"

	"github.com/warmstart/warmstart/experiments/internal/list"
)

// wideRows writes NAME.wide.csv, which is for pgfplots. It has nan where none is
// alive, which pgfplots leaves out.
func (r *Results) wideRows(emit func(...[]string)) {
	e := r.experiment
	keys := columns(list.Map(r.axes, axisColumn))
	header := keys.header()
	if r.axes == nil {
		header = []string{"t"}
	}
	emit(plottableNames(append(header, list.Map(r.series, seriesID)...)))
	row := func(lead []string, cells []*cell, t int) {
		emit(list.Map(lead, plottable), list.Map(cells, func(c *cell) string { return cmp.Or(csvScore(e.Metric, c.scores(e.Metric).At(t).Value), "nan") }))
	}
	for _, cells := range r.cells {
		if r.axes != nil {
			row(keys.row(cells[0]), cells, cells[0].last())
			continue
		}
		for t := range cells[0].Iterations {
			row([]string{strconv.Itoa(t)}, cells, t)
		}
	}
}

// plottable replaces the characters that pgfplots misreads in a cell. It knows
// nothing of CSV's quotes, and reads the rest as TeX does.
func plottable(s string) string {
	return strings.Map(func(r rune) rune {
		if strings.ContainsRune(`,"%#{}~\`, r) {
			return '_'
		}
		return r
	}, strings.TrimSpace(s))
}

// plottableNames changes the names that pgfplots would misread or that repeat
// another, and no others.
func plottableNames(names []string) []string {
	out := make([]string, len(names))
	for i, name := range names {
		// The last name shifts no column, and a formula-like one there has a released spelling.
		if !slices.Contains(names[:i], name) && (plottable(name) == name || i == len(names)-1 && csvText(name) != name) {
			out[i] = csvText(name)
		}
	}
	for i, name := range names {
		if out[i] == "" {
			out[i] = unique(csvText(plottable(name)), func(name string) bool { return name == "" || slices.Contains(out, name) })
		}
	}
	return out
}

// unique numbers a name, if it must, until it is not taken.
func unique(name string, taken func(string) bool) string {
	numbered := name
	for n := 2; taken(numbered); n++ {
		numbered = name + "_" + strconv.Itoa(n)
	}
	return numbered
}
