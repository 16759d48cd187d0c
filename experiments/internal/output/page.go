package output

import (
	"encoding/json"
	"fmt"
	"strconv"
	"strings"

	"github.com/warmstart/warmstart/experiments/internal/machine"
	"github.com/warmstart/warmstart/experiments/internal/report"
	"github.com/warmstart/warmstart/experiments/internal/spec"
)

// page returns NAME.html.
func (r *Results) page(command string, figures []report.Figure) ([]byte, error) {
	e := r.experiment
	settings, err := r.settingsTables()
	if err != nil {
		return nil, err
	}
	p := report.Page{
		Name: e.Name, Title: e.Title, Summary: r.setting() + ".", Command: command,
		Figures: figures, Results: r.finalTable(500), Settings: settings,
	}
	for _, v := range r.Verdicts {
		p.Verdicts = append(p.Verdicts, report.Verdict{Says: v.Says, Outcome: string(v.Outcome), Detail: v.Detail})
	}
	if err := r.addReconstructions(&p); err != nil {
		return nil, err
	}
	return p.Render()
}

// finalTable gives each series' last iteration, in no more than most rows.
func (r *Results) finalTable(most int) report.Table {
	t := r.experiment.Iterations - 1
	table := report.Table{Caption: fmt.Sprintf("At t = %d", t), Header: []string{"curve"}}
	for _, a := range r.axes {
		table.Header = append(table.Header, a.Symbol())
	}
	table.Header = append(table.Header, "NMSE (dB)", "± (95%)", "alive", "seconds", "products")
	cells := r.bySeries()
	if len(cells) > most {
		table.Caption += fmt.Sprintf(", the first %d of %d rows (%s.csv has all)", most, len(cells), r.experiment.Name)
	}
	for _, c := range cells[:min(most, len(cells))] {
		row, s := []string{columnName(*c.run.Series)}, c.final()
		for _, a := range r.axes {
			row = append(row, number(c.run.Point[a.Key]))
		}
		shown := func(format string, v float64, exists bool) string {
			if !exists {
				return ""
			}
			return fmt.Sprintf(format, v)
		}
		paid := s.Alive > 0 && !c.run.Series.Predicted
		table.Rows = append(table.Rows, append(row,
			shown("%.2f", s.DB, s.Alive > 0), shown("%.2f", s.HighDB-s.DB, s.Alive > 1), fmt.Sprintf("%d/%d", s.Alive, len(c.records)),
			shown("%.2f", c.cost(t, seconds), paid), shown("%.0f", c.cost(t, products), paid)))
	}
	return table
}

func (r *Results) settingsTables() ([]report.Table, error) {
	e, build := r.experiment, machine.Program()
	general := report.Table{Caption: "Experiment", Header: []string{"setting", "value"}, Rows: [][]string{
		{"signal", e.Signal.String()}, {"operator", e.Operator.String()},
		{"realizations", strconv.Itoa(e.Realizations)}, {"iterations", strconv.Itoa(e.Iterations)}, {"seed", strconv.Itoa(e.Seed)},
	}}
	add := func(key, value string) { general.Rows = append(general.Rows, []string{key, value}) }
	for _, a := range r.axes {
		add(a.Key, strings.Trim(fmt.Sprint(a.Values), "[]"))
	}
	for _, fixed := range [][2]string{{"kappa", optional(e.Operator.Kappa)}, {"delta", optional(e.Operator.Delta)}, {"snr_db", number(e.SNR)}} {
		if fixed[1] != "" && !e.Sweep.Has(fixed[0]) {
			add(fixed[0], fixed[1])
		}
	}
	for _, input := range e.Inputs() {
		add("SHA-256 of "+input.Name, input.SHA256)
	}
	add("processor", strings.Join(r.processors, " and "))
	add("program", fmt.Sprintf("warmstart %s, numerics %d, %s", build.Version, spec.Numerics, build.Go))

	curves := report.Table{Caption: "Curves", Header: []string{"id", "label", "method"}}
	denoisers := report.Table{Caption: "Denoisers", Header: []string{"curves", "settings"}}
	rowOf := map[string]int{}
	for _, c := range e.Curves {
		method, err := describe(c.Method)
		if err != nil {
			return nil, err
		}
		curves.Rows = append(curves.Rows, []string{c.ID, c.Label, method})
		denoiser, err := describe(c.Denoiser)
		if err != nil {
			return nil, err
		}
		if i, ok := rowOf[denoiser]; ok {
			denoisers.Rows[i][0] += ", " + c.ID
		} else {
			rowOf[denoiser], denoisers.Rows = len(denoisers.Rows), append(denoisers.Rows, []string{c.ID, denoiser})
		}
	}
	return []report.Table{general, curves, denoisers}, nil
}

// describe writes a method's or a denoiser's settings as "key = value, …".
func describe[T any](settings T) (string, error) {
	var text strings.Builder
	encoder := json.NewEncoder(&text)
	encoder.SetEscapeHTML(false)
	encoder.SetIndent("", " ")
	if err := encoder.Encode(settings); err != nil {
		return "", err
	}
	var words []string
	for line := range strings.Lines(strings.Trim(text.String(), "{}\n")) {
		if key, value, ok := strings.Cut(line, `": `); ok && strings.HasPrefix(line, ` "`) {
			line = key[2:] + " = " + value
		}
		words = append(words, strings.TrimSpace(line))
	}
	return strings.Join(words, " "), nil
}
