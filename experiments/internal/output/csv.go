package output

import (
	"bytes"
	"cmp"
	"encoding/csv"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/warmstart/warmstart/experiments/internal/catalog"
	"github.com/warmstart/warmstart/experiments/internal/list"
	"github.com/warmstart/warmstart/experiments/internal/spec"
	"github.com/warmstart/warmstart/experiments/internal/store"
	"github.com/warmstart/warmstart/stats"
)

// rowWriter gives each row of a table to emit, in parts, the header first.
type rowWriter func(emit func(parts ...[]string))

func encodeCSV(rows rowWriter) ([]byte, error) {
	var out bytes.Buffer
	w := csv.NewWriter(&out)
	rows(func(parts ...[]string) { _ = w.Write(slices.Concat(parts...)) }) // Error reports it below
	w.Flush()
	return out.Bytes(), w.Error()
}

// csvText keeps a spreadsheet from taking a user's text for a formula.
func csvText(s string) string {
	if trimmed := strings.TrimSpace(s); trimmed != "" && strings.ContainsRune("=+-@", rune(trimmed[0])) {
		return "'" + s
	}
	return s
}

// formatFloat is strconv.FormatFloat, but writes nothing for NaN.
func formatFloat(v float64, style byte, digits int) string {
	if math.IsNaN(v) {
		return ""
	}
	s := strconv.FormatFloat(v, style, digits, 64)
	if strings.Trim(s, "-0.") == "" {
		return strings.TrimPrefix(s, "-")
	}
	return s
}

func csvNumber(v float64) string { return formatFloat(v, 'g', -1) }

// csvOptional writes a number for which zero means that there is none.
func csvOptional(v float64) string { return csvNumber(cmp.Or(v, math.NaN())) }

func csvScore(m *catalog.Metric, v float64) string {
	if m.Decibels {
		return formatFloat(v, 'f', 4)
	}
	return formatFloat(v, 'g', 6)
}

func csvInterval(m *catalog.Metric, a stats.Average) []string {
	return []string{csvScore(m, a.Value), csvScore(m, a.Low), csvScore(m, a.High)}
}

// column is one that only some experiments have.
type column struct {
	name string
	of   func(c *cell) string
}

type columns []column

func (all columns) header() []string { return list.Map(all, func(c column) string { return c.name }) }

func (all columns) row(c *cell) []string {
	return list.Map(all, func(column column) string { return column.of(c) })
}

// filled leaves out the columns that are empty in every row.
func (all columns) filled(rows []*cell) columns {
	return list.Filter(all, func(column column) bool {
		return slices.ContainsFunc(rows, func(c *cell) bool { return column.of(c) != "" })
	})
}

func axisColumn(a *spec.Axis) column {
	if a.IsNumeric() {
		return column{a.Key, func(c *cell) string { return a.At(c.Point).Text }}
	}
	return column{a.Key, func(c *cell) string { return csvText(a.At(c.Point).Text) }}
}

// keyColumns has the swept keys but those named, and then the tuning, if any.
func (r *Results) keyColumns(but ...string) (all columns) {
	for _, a := range slices.SortedFunc(slices.Values(r.axes), func(a, b *spec.Axis) int { return spec.ColumnOrder(a.Key, b.Key) }) {
		if !slices.Contains(but, a.Key) {
			all = append(all, axisColumn(a))
		}
	}
	return append(all, columns{{"best", (*cell).tuning}}.filled(r.cells[0])...)
}

// trailingColumns tells apart the rows of a table that has kappa and delta already.
func (r *Results) trailingColumns() columns {
	all := r.keyColumns("kappa", "delta")
	if r.experiment.IsSet() {
		all = append(all, column{"image", func(c *cell) string { return csvText(c.image()) }})
	}
	return all
}

// image names the cell's signal.
func (c *cell) image() string {
	if len(c.members) > 1 {
		return "mean"
	}
	return c.Signal.Traits().Name
}

// withMembers returns a set's members and then the set, or else the cell alone.
func (c *cell) withMembers() []*cell {
	if len(c.members) > 1 {
		return append(slices.Clip(c.members), c)
	}
	return []*cell{c}
}

func (c *cell) kappaDelta() []string {
	return []string{csvOptional(c.Fit.Kappa), csvOptional(cmp.Or(c.Fit.Delta, c.runs[0].record.Delta))}
}

func (r *Results) summaryRows(emit func(...[]string)) {
	trailing, m := r.trailingColumns(), r.experiment.Metric
	var chosen []string
	if m != nmse {
		chosen = []string{m.Column, m.Name + "_low", m.Name + "_high"}
	}
	emit(strings.Split("curve,kind,kappa,delta,t,nmse_db,ci_low_db,ci_high_db,alive,realizations", ","), trailing.header(), chosen)
	for _, set := range r.bySeries() {
		kind := "measured"
		if !set.isMeasured() {
			kind = "predicted"
		}
		for _, c := range set.withMembers() {
			name, place, rest := []string{csvText(c.Series.ID), kind}, c.kappaDelta(), trailing.row(c)
			for t := range c.Iterations {
				a := c.scores(nmse).At(t)
				if m != nmse {
					chosen = csvInterval(m, c.scores(m).At(t))
				}
				if a.Alive > 0 || m.Scale == stats.Success {
					emit(name, place, []string{strconv.Itoa(t)}, csvInterval(nmse, a), []string{strconv.Itoa(a.Alive), strconv.Itoa(len(c.runs))}, rest, chosen)
				}
			}
		}
	}
}

func seriesID(s *spec.Series) string {
	if s.Predicted {
		return s.ID + ".predicted"
	}
	return s.ID
}

// runRows gives a run that broke down one more row, with the cause and no numbers.
func (r *Results) runRows(emit func(...[]string)) {
	trailing := r.trailingColumns()
	first := []string{store.NMSE, store.VQ, store.VH, store.TrueVH, store.Alpha, store.Products, store.DenoiserCalls, store.Seconds}
	scored := list.Filter(r.metrics(), func(m *catalog.Metric) bool { return m.Score != nil })
	last := list.Map(scored, func(m *catalog.Metric) string { return m.Name })
	if r.experiment.Version > 1 { // the header of a version 1 spec is fixed
		last = append(last, store.SetupProducts, store.SetupSeconds)
	}
	emit(strings.Split("curve,kappa,delta,realization,t", ","), first, []string{"status"}, trailing.header(), last)
	measured := list.Filter(r.cases, (*cell).isMeasured)
	slices.SortStableFunc(measured, func(a, b *cell) int {
		return cmp.Or(a.Series.Index-b.Series.Index, a.Point-b.Point, a.Tuning-b.Tuning)
	})
	for _, c := range measured {
		name, place, rest := []string{csvText(c.Series.ID)}, c.kappaDelta(), trailing.row(c)
		for _, run := range c.runs {
			row := func(t int, status string) {
				emit(name, place, []string{strconv.Itoa(run.Realization), strconv.Itoa(t)}, run.quantities(first, t), []string{status}, rest, run.quantities(last, t))
			}
			for t := range run.record.Len() {
				row(t, "ok")
			}
			if run.record.Breakdown != "" {
				row(run.record.Len(), run.record.Breakdown)
			}
		}
	}
}

// quantities writes the named values of an iteration.
func (r storedRun) quantities(names []string, t int) []string {
	texts := make([]string, len(names))
	for i, name := range names {
		switch v := r.record.At(name, t); name {
		case store.Products, store.SetupProducts, store.DenoiserCalls:
			texts[i] = formatFloat(v, 'f', 0)
		case store.Seconds, store.SetupSeconds:
			texts[i] = formatFloat(v, 'f', 6)
		default:
			texts[i] = csvNumber(v)
		}
	}
	return texts
}

// note adds to the remark what would make the cell's value mislead.
func (c *cell) note() string {
	return strings.Join(list.NonZero(c.remark(), c.Algorithm.Caveat(c.Iterations), c.Fit.Changed), "; ")
}

// fixedMetrics is how many metrics have a column in NAME.table.csv whatever the signal.
const fixedMetrics = 4

func (r *Results) tableRows(emit func(...[]string)) {
	all := columns{
		{"curve", func(c *cell) string { return csvText(seriesID(c.Series)) }},
		{"image", func(c *cell) string { return csvText(c.image()) }},
	}
	var further columns
	for i, m := range catalog.Metrics {
		if column := (column{m.Column, func(c *cell) string { return csvScore(m, c.tabulated(m)) }}); i < fixedMetrics {
			all = append(all, column)
		} else if slices.Contains(r.metrics(), m) {
			further = append(further, column)
		}
	}
	all = append(all, column{"seconds", func(c *cell) string { return formatFloat(c.cost(store.Seconds, c.last()), 'f', 6) }})
	all = slices.Concat(all, r.keyColumns(), further)
	rows := slices.Concat(list.Map(r.bySeries(), (*cell).withMembers)...)
	all = append(all, columns{{"note", (*cell).note}}.filled(rows)...)
	emit(all.header())
	for _, c := range rows {
		emit(all.row(c))
	}
}
