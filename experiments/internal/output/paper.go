package output

import (
	"math"
	"slices"
	"strings"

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
			scores, strong := paperRow(cells, i)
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

// paperRow returns the scores in one row of the cells, and which are the best.
// Bounds and predictions do not compete.
func paperRow(cells []*cell, row int) (scores []string, strong []bool) {
	m := cells[0].Experiment.Metric
	competes := func(c *cell) bool { return !c.Series.Bound && !c.Series.Predicted }
	best, bestText, rivals := 0.0, "", 0
	for _, whole := range cells {
		c := whole.rows()[row]
		value := c.tabulated(m)
		text, sound := rounded(m, value), false
		switch {
		case math.IsNaN(value):
			text = dash
		case m.Scale != stats.Success && c.diverged():
			text = dash + divergedMark
		case math.IsInf(value, 0) || strings.Contains(text, "e"):
			text, sound = label.Numbers(3, value)[0], true
		default:
			sound = true
		}
		if c.broken(m, c.final(m)) && !strings.HasSuffix(text, divergedMark) {
			text, sound = text+brokenMark, false
		}
		if scores = append(scores, text); competes(c) {
			if rivals++; sound && (bestText == "" || lead(m, value, best) > 0) {
				best, bestText = value, text
			}
		}
	}
	for i, c := range cells {
		strong = append(strong, competes(c) && scores[i] == bestText && rivals > 1)
	}
	return scores, strong
}

func (c *cell) diverged() bool {
	return c.final(nmse).Value > divergedDB || slices.ContainsFunc(c.members, func(member *cell) bool { return member.final(nmse).Value > divergedDB })
}

// explained returns a table of labels as plain text, with its notes in its caption.
func explained(t report.Table) report.Table {
	plain := func(row []string) []string { return list.Map(row, label.Plain) }
	t.Header, t.Rows = plain(t.Header), list.Map(t.Rows, plain)
	for _, note := range t.Notes {
		t.Caption += "; " + strings.ToLower(strings.TrimSuffix(note, "."))
	}
	return t
}
