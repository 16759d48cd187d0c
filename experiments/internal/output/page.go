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
		Verdicts: r.Verdicts, Results: []report.Table{r.shortened(r.finalTable(), mostRows)}, Settings: slices.Insert(r.curveTables(), 0, r.experimentTable()),
	}
	if e.IsSet() || r.axes != nil { // else it is one row of what the other has
		p.Results = slices.Insert(p.Results, 0, r.shortened(r.paperTable(), mostRows))
	}

	if err := r.addReconstructions(&p); err != nil {
		return nil, err
	}
	return p.Render()
}

// experimentTable has the settings that all curves share, and says what computed the runs.
func (r *Results) experimentTable() report.Table {
	e, build := r.experiment, machine.Program()
	general := report.Table{Caption: "Experiment", Header: []string{"setting", "value"}}
	add := func(key, value string) { general.Rows = append(general.Rows, []string{key, value}) }
	add("version", strconv.Itoa(e.Version))
	for _, f := range r.resolved.Without("title", "figure", "sweep", "curve", "published", "claim").Present() {
		add(f.Key, describe(f.Value))
	}
	for _, a := range r.axes {
		add(a.Key, strings.Join(valueTexts(a), ", "))
	}
	for _, p := range e.Published {
		add("source of "+p.ID, cmp.Or(p.Source, "not given"))
	}
	for _, input := range e.Inputs() {
		add("SHA-256 of "+input.Name, input.SHA256)
	}
	add("processor", strings.Join(r.processors, " and "))
	add("program", fmt.Sprintf("warmstart %s, numerics %d, %s", build.Version, spec.Numerics, build.Go))
	return general
}

// curveTables has each curve's method, and then the denoisers, each with the curves that use it.
func (r *Results) curveTables() []report.Table {
	curves := report.Table{Caption: "Curves", Header: []string{"id", "label", "method"}, Labels: true}
	denoisers := report.Table{Caption: "Denoisers", Header: []string{"curves", "settings"}}
	tables, _ := r.resolved.Get("curve")
	for i, c := range r.experiment.Curves {
		t := tables.Value.([]config.Fields)[i]
		method := describe(t.Without(config.Keys(c)...).Without("denoiser", "best").With("revision", c.Revision))
		for _, a := range c.Best.Axes {
			method += fmt.Sprintf(", %s = the best of %s", a.Key, strings.Join(valueTexts(a), ", "))
		}
		curves.Rows = append(curves.Rows, []string{label.Literal(c.ID), c.Label, label.Literal(method)})
		if denoiser, _ := t.Get("denoiser"); !denoiser.Omitted {
			denoisers.Rows = append(denoisers.Rows, []string{c.ID, describe(denoiser.Value)})
		}
	}
	denoisers.Rows = list.Map(list.Groups(denoisers.Rows, func(row []string) string { return row[1] }), func(same [][]string) []string {
		return []string{strings.Join(list.Transposed(same)[0], ", "), same[0][1]}
	})
	return []report.Table{curves, denoisers}
}

// describe writes a value, and settings as "key = value, …".
func describe(value any) string {
	switch v := value.(type) {
	case config.Fields:
		return strings.Join(list.Map(v.Present(), func(f config.Field) string { return f.Key + " = " + describe(f.Value) }), ", ")
	case []string:
		return fmt.Sprintf("%q", v)
	}
	return fmt.Sprint(value)
}
