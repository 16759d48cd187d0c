package spec

import (
	"github.com/warmstart/warmstart/experiments/internal/config"
	"github.com/warmstart/warmstart/experiments/internal/figure"
	"github.com/warmstart/warmstart/experiments/internal/list"
)

// Figure holds an experiment's figure.* keys.
type Figure struct {
	Caption bool `json:"caption"`
	Bands   bool `json:"bands"`
	// X and Y are empty, or the least and the greatest value to show.
	X figure.Range `json:"x,omitempty" in:"[-1e100, 1e100]"`
	Y figure.Range `json:"y,omitempty" in:"[-1e100, 1e100]"`
	// The rest are empty unless they are given.
	XLabel string `json:"xlabel,omitzero"`
	YLabel string `json:"ylabel,omitzero"`
	Legend string `json:"legend,omitzero" of:"below none top-left top-right bottom-left bottom-right"`
	XScale string `json:"xscale,omitzero" of:"linear log"`
}

// readFigure leaves out what the spec says of an axis, if a flag has put another quantity there.
func (r *resolver) readFigure() error {
	var stale []string
	if written, _ := r.sweepOf(r.beforeFlags); written.alongX() != r.Sweep.alongX() {
		stale = []string{"x", "xlabel", "xscale"}
	}
	if metricOf(r.beforeFlags) != r.Metric.Name {
		stale = append(stale, "y", "ylabel")
	}
	keys, _ := r.table["figure"].Table() // decoded with the experiment
	for _, key := range stale {
		if e := keys[key]; e.Value != nil && !r.fromFlag(e) {
			r.env.Notef("%v", e.Place.Errorf("it is left out, since a flag has changed what that axis shows"))
			keys = keys.Without(key)
		}
	}
	r.Figure = Figure{Caption: true, Bands: true}
	if err := keys.Decode(&r.Figure); err != nil {
		return err
	}
	for i, limits := range []figure.Range{r.Figure.X, r.Figure.Y} {
		if !limits.IsValid() {
			return r.table["figure"].Get([]string{"x", "y"}[i]).Place.Errorf("want the lower limit and then the upper, such as [-40, 0]")
		}
	}
	r.noteFormula(r.Title, r.table["title"])
	r.noteFormula(r.Figure.XLabel, r.table["figure"].Get("xlabel"))
	r.noteFormula(r.Figure.YLabel, r.table["figure"].Get("ylabel"))
	return nil
}

// Look is how a curve is named and drawn.
type Look struct {
	ID    string `json:"id"`
	Label string `json:"label"`
	Color string `json:"color,omitzero"`
	Dash  string `json:"dash,omitzero" of:"solid dashed dotted dash-dot"`
}

// checkLook is for a curve that is about to be added.
func (r *resolver) checkLook(l Look, e config.Entry) error {
	if indexFold(r.ids(), l.ID) >= 0 {
		return e.Place.Errorf("the id %q is taken by an earlier curve; give each curve its own id", l.ID)
	}
	r.noteFormula(l.Label, e.Get("label"))
	if l.Color == "" {
		return nil
	}
	_, err := figure.ParseColor(l.Color)
	return e.Get("color").Place.Wrap(err)
}

// noteFormula does not refuse, since a dollar sign may be meant as one.
func (r *resolver) noteFormula(text string, e config.Entry) {
	if err := figure.CheckText(text); err != nil {
		r.env.Notef("%v; it is drawn as written", e.Place.Wrap(err))
	}
}

func (r *resolver) ids() []string {
	return append(list.Map(r.Curves, func(c *Curve) string { return c.ID }), list.Map(r.Published, func(p *Published) string { return p.ID })...)
}
