package output

import (
	"bytes"
	"cmp"
	"encoding/csv"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/warmstart/warmstart/experiments/internal/spec"
)

// rowWriter gives each row of a table to emit, the header first.
type rowWriter func(emit func(cells ...string))

func encodeCSV(rows rowWriter) ([]byte, error) {
	var out bytes.Buffer
	w := csv.NewWriter(&out)
	rows(func(cells ...string) { _ = w.Write(cells) }) // Error reports it below
	w.Flush()
	return out.Bytes(), w.Error()
}

// text keeps a spreadsheet from taking a user's text for a formula.
func text(s string) string {
	if trimmed := strings.TrimSpace(s); trimmed != "" && strings.ContainsRune("=+-@", rune(trimmed[0])) {
		return "'" + s
	}
	return s
}

func number(v float64) string { return strconv.FormatFloat(v, 'g', -1, 64) }

// optional writes a number for which zero means that there is none.
func optional(v float64) string {
	if v == 0 {
		return ""
	}
	return number(v)
}

func decibels(v float64) string {
	if math.IsNaN(v) {
		return ""
	}
	return strings.Replace(strconv.FormatFloat(v, 'f', 4, 64), "-0.0000", "0.0000", 1)
}

// otherKeys lists the swept keys that have no fixed column.
func (r *Results) otherKeys() (keys []string) {
	for _, key := range []string{"snr_db", "inner"} {
		if r.experiment.Sweep.Has(key) {
			keys = append(keys, key)
		}
	}
	return keys
}

// coordinates returns a cell's kappa and delta, and its values of the other swept keys.
func (r *Results) coordinates(c cell) (kappa, delta string, others []string) {
	o, n := c.run.Operator(), r.experiment.Signal.Shape.Len()
	for _, key := range r.otherKeys() {
		others = append(others, number(c.run.Point[key]))
	}
	return optional(o.Kappa), number(cmp.Or(o.Delta, float64(o.Rows(n))/float64(n))), others
}

// bySeries returns all cells, with each series' points together.
func (r *Results) bySeries() (cells []cell) {
	for s := range r.series {
		for p := range r.points {
			cells = append(cells, r.cells[p][s])
		}
	}
	return cells
}

func (r *Results) summaryRows(emit func(...string)) {
	emit(append(strings.Split("curve,kind,kappa,delta,t,nmse_db,ci_low_db,ci_high_db,alive,realizations", ","), r.otherKeys()...)...)
	for _, c := range r.bySeries() {
		kind := "measured"
		if c.run.Series.Predicted {
			kind = "predicted"
		}
		kappa, delta, others := r.coordinates(c)
		for t, s := range c.summaries {
			if s.Alive > 0 {
				emit(append([]string{
					text(c.run.Series.ID), kind, kappa, delta, strconv.Itoa(t), decibels(s.DB), decibels(s.LowDB), decibels(s.HighDB),
					strconv.Itoa(s.Alive), strconv.Itoa(len(c.records)),
				}, others...)...)
			}
		}
	}
}

// wideRows writes nan where none is alive, which pgfplots leaves out.
func (r *Results) wideRows(emit func(...string)) {
	var header []string
	for _, a := range r.axes {
		header = append(header, a.Key)
	}
	if r.axes == nil {
		header = []string{"t"}
	}
	for _, s := range r.series {
		header = append(header, text(columnName(s)))
	}
	emit(header...)
	row := func(lead []string, point, t int) {
		for _, c := range r.cells[point] {
			lead = append(lead, cmp.Or(decibels(c.summaries[t].DB), "nan"))
		}
		emit(lead...)
	}
	if r.axes == nil {
		for t := range r.experiment.Iterations {
			row([]string{strconv.Itoa(t)}, 0, t)
		}
		return
	}
	for p, point := range r.points {
		var lead []string
		for _, a := range r.axes {
			lead = append(lead, number(point[a.Key]))
		}
		row(lead, p, r.experiment.Iterations-1)
	}
}

func columnName(s spec.Series) string {
	if s.Predicted {
		return s.ID + ".predicted"
	}
	return s.ID
}

// runRows gives a run that broke down one more row, with the cause and no numbers.
func (r *Results) runRows(emit func(...string)) {
	emit(append(strings.Split("curve,kappa,delta,realization,t,nmse,v_q,v_h,v_h_true,alpha,products,denoiser_calls,seconds,status", ","), r.otherKeys()...)...)
	for _, c := range r.bySeries() {
		if c.run.Series.Predicted {
			continue
		}
		kappa, delta, others := r.coordinates(c)
		for realization, record := range c.records {
			row := func(t int, status string, values ...string) {
				lead := []string{text(c.run.Series.ID), kappa, delta, strconv.Itoa(realization), strconv.Itoa(t)}
				emit(slices.Concat(lead, values, []string{status}, others)...)
			}
			for t, s := range record.Steps {
				row(t, "ok", number(s.NMSE), optional(s.VQ), number(s.VH), number(s.TrueVH), number(s.Alpha),
					strconv.Itoa(s.Products), strconv.Itoa(s.DenoiserCalls), strconv.FormatFloat(s.Seconds, 'f', 6, 64))
			}
			if record.Breakdown != "" {
				row(len(record.Steps), record.Breakdown, make([]string, 8)...)
			}
		}
	}
}
