package output

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/warmstart/warmstart/experiments/internal/config"
	"github.com/warmstart/warmstart/experiments/internal/label"
	"github.com/warmstart/warmstart/experiments/internal/list"
	"github.com/warmstart/warmstart/experiments/internal/machine"
	"github.com/warmstart/warmstart/experiments/internal/report"
	"github.com/warmstart/warmstart/experiments/internal/spec"
)

// page returns NAME.html.
func (r *Results) page(command string, figures []report.Figure) ([]byte, error) {
	const mostRows = 500
	e := r.experiment
	p := report.Page{
		Name: e.Name, Title: e.Title, Summary: r.setting() + ".", Remarks: r.remarks(), Notes: r.notes(), Command: command, Figures: figures,
		Verdicts: r.Verdicts, Results: []report.Table{r.shortened(r.finalTable(), mostRows)}, Settings: r.settingsTables(),
	}
	if e.IsSet() || r.axes != nil { // else it is one row of what the other has
		p.Results = slices.Insert(p.Results, 0, r.shortened(r.paperTable(), mostRows))
	}

	if err := r.addReconstructions(&p); err != nil {
		return nil, err
	}
	return p.Render()
}

func (r *Results) settingsTables() []report.Table {
	e, build := r.experiment, machine.Program()
	general := report.Table{Caption: "Experiment", Header: []string{"setting", "value"}}
	add := func(key, value string) { general.Rows = append(general.Rows, []string{key, value}) }
	add("version", strconv.Itoa(e.Version))
	for _, f := range slices.Concat(r.resolved.Own, r.resolved.Parts) {
		if !f.Omitted && f.Key != "title" && f.Key != "figure" {
			add(f.Key, describe(f.Value))
		}
	}
	for _, a := range r.axes {
		add(a.Key, valuesOf(a))
	}
	for _, p := range e.Published {
		add("source of "+p.ID, cmp.Or(p.Source, "not given"))
	}
	for _, input := range e.Inputs() {
		add("SHA-256 of "+input.Name, input.SHA256)
	}
	add("processor", strings.Join(r.processors, " and "))
	add("program", fmt.Sprintf("warmstart %s, numerics %d, %s", build.Version, spec.Numerics, build.Go))

	curves := report.Table{Caption: "Curves", Header: []string{"id", "label", "method"}, Labels: true}
	denoisers := report.Table{Caption: "Denoisers", Header: []string{"curves", "settings"}}
	rowOf := map[string]int{}
	for i, c := range e.Curves {
		method := describe(append(slices.Clip(r.resolved.Curves[i].Algorithm), config.Field{Key: "revision", Value: c.Revision, Omitted: c.Revision == ""}))
		for _, a := range c.Best.Axes {
			method += fmt.Sprintf(", %s = the best of %s", a.Key, valuesOf(a))
		}
		curves.Rows = append(curves.Rows, []string{label.Literal(c.ID), c.Label, label.Literal(method)})
		denoiser := describe(r.resolved.Curves[i].Denoiser)
		if row, ok := rowOf[denoiser]; ok {
			denoisers.Rows[row][0] += ", " + c.ID
		} else if denoiser != "" {
			rowOf[denoiser], denoisers.Rows = len(denoisers.Rows), append(denoisers.Rows, []string{c.ID, denoiser})
		}
	}
	return []report.Table{general, curves, denoisers}
}

func valuesOf(a *spec.Axis) string {
	return strings.Join(list.Map(a.Values, func(v spec.Value) string { return v.Text }), ", ")
}

// describe writes a value, and settings as "key = value, …".
func describe(value any) string {
	switch v := value.(type) {
	case config.Fields:
		var parts []string
		for _, f := range v {
			if !f.Omitted {
				parts = append(parts, f.Key+" = "+describe(f.Value))
			}
		}
		return strings.Join(parts, ", ")
	case []string:
		return fmt.Sprintf("%q", v)
	}
	return fmt.Sprint(value)
}
