package output

import (
	"cmp"
	"slices"
	"strconv"
	"strings"
)

// wideRows writes NAME.wide.csv, which is for pgfplots. It has nan where none is
// alive, which pgfplots leaves out.
func (r *Results) wideRows(emit func(...[]string)) {
	e := r.experiment
	var keys columns
	for _, a := range r.axes {
		keys = append(keys, axisColumn(a))
	}
	header := keys.header()
	if keys == nil {
		header = []string{"t"}
	}
	for _, s := range e.Series {
		header = append(header, seriesID(s))
	}
	emit(plottableNames(header))
	row := func(lead []string, cells []*cell, t int) {
		for i := range lead {
			lead[i] = plottable(lead[i])
		}
		for _, c := range cells {
			lead = append(lead, cmp.Or(score(e.Metric, c.scores(e.Metric).At(t).Value), "nan"))
		}
		emit(lead)
	}
	for _, cells := range r.cells {
		if keys != nil {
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
		if !slices.Contains(names[:i], name) && (plottable(name) == name || i == len(names)-1 && text(name) != name) {
			out[i] = text(name)
		}
	}
	for i, name := range names {
		if out[i] == "" {
			out[i] = unique(text(plottable(name)), func(name string) bool { return name == "" || slices.Contains(out, name) })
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
