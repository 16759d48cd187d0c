package output

import (
	"math"
	"slices"
	"strings"

	"github.com/warmstart/warmstart/experiments/internal/catalog"
	"github.com/warmstart/warmstart/experiments/internal/label"
	"github.com/warmstart/warmstart/experiments/internal/list"
	"github.com/warmstart/warmstart/experiments/internal/report"
	"github.com/warmstart/warmstart/experiments/internal/spec"
	"github.com/warmstart/warmstart/stats"
)

const (
	// brokenMark follows a value that covers the surviving runs alone, and divergedMark a dash.
	brokenMark, divergedMark, dash = "†", "‡", "–"
	// divergedDB is the NMSE beyond which a score only says how far an estimate has run away.
	divergedDB = 10
)

// paperTable has the chosen metric, with a column for each series and a row for
// each point and image. Its cells are labels, and the best of each row is Strong.
func (r *Results) paperTable() report.Table {
	e := r.experiment
	table := report.Table{Caption: r.finalLabel(), Labels: true}
	var values [][]string
	for _, a := range r.axes {
		table.Header, values = append(table.Header, keyName(a)), append(values, valueNames(a))
	}
	named := e.IsSet() || r.axes == nil && r.cells[0][0].image() != ""
	if named {
		table.Header = append(table.Header, "image")
	}
	table.Header = append(table.Header, list.Map(r.series, seriesName)...)
	for point, cells := range r.cells {
		for i, image := range imageNames(cells[0]) {
			var keys []string
			for k, a := range r.axes {
				keys = append(keys, values[k][a.Index(point)])
			}
			if named {
				keys = append(keys, image)
			}
			scores, strong := paperRow(list.Map(cells, func(set *cell) *cell { return set.withMembers()[i] }))
			table.Rows, table.Strong = append(table.Rows, append(keys, scores...)), append(table.Strong, append(make([]bool, len(keys)), strong...))
		}
	}
	for _, note := range [][2]string{{brokenMark, "Runs that broke down are left out."}, {divergedMark, "The method diverged."}} {
		if slices.ContainsFunc(slices.Concat(table.Rows...), func(cell string) bool { return strings.HasSuffix(cell, note[0]) }) {
			table.Notes = append(table.Notes, note[0]+" "+note[1])
		}
	}
	return table
}

// seriesName tells a prediction from its curve, where no marker can.
func seriesName(s *spec.Series) string {
	if s.Predicted && !s.Bound {
		return s.Label + ", predicted"
	}
	return s.Label
}

// paperRow returns the cells' scores, and which are the best. Bounds and predictions do not compete.
func paperRow(cells []*cell) (scores []string, strong []bool) {
	m := cells[0].Experiment.Metric
	competes := func(c *cell) bool { return !c.Series.Bound && !c.Series.Predicted }
	rivals, best, bestText := list.Filter(cells, competes), 0.0, ""
	for _, c := range rivals {
		if text, counts := c.paperScore(m); counts && (bestText == "" || advantage(m, c.tabulated(m), best) > 0) {
			best, bestText = c.tabulated(m), text
		}
	}
	for _, c := range cells {
		text, _ := c.paperScore(m)
		scores, strong = append(scores, text), append(strong, competes(c) && text == bestText && len(rivals) > 1)
	}
	return scores, strong
}

// paperScore writes the cell's value with its mark. Only a number without a mark counts as a result.
func (c *cell) paperScore(m *catalog.Metric) (text string, counts bool) {
	value := c.tabulated(m)
	switch text = rounded(m, value); {
	case math.IsNaN(value):
		text = dash
	case m.Scale != stats.Success && c.diverged():
		return dash + divergedMark, false
	case math.IsInf(value, 0) || strings.Contains(text, "e"):
		text = label.Numbers(3, value)[0]
	}
	if c.broken(m, c.final(m)) {
		return text + brokenMark, false
	}
	return text, text != dash
}

func (c *cell) diverged() bool {
	return slices.ContainsFunc(c.withMembers(), func(row *cell) bool { return row.final(nmse).Value > divergedDB })
}
