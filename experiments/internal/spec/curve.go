package spec

import (
	"cmp"
	"encoding/json"
	"slices"
	"strings"

	"github.com/warmstart/warmstart/experiments/internal/config"
	"github.com/warmstart/warmstart/experiments/internal/list"
)

// Curve is one method of an experiment.
type Curve struct {
	Look
	Predict  Prediction `json:"predict,omitzero" of:"true false limit"`
	Revision string     `json:"revision,omitzero"`
	// Best holds the settings to try, of which each point shows the best.
	Best Sweep
	// Remarks say what a reader must know beside the label, such as that the curve was tuned.
	Remarks []string
	// Bound says that no real method can beat the curve.
	Bound bool

	entry   config.Entry
	follows []*Axis // of the sweep
}

// Prediction is the kind of state evolution that a curve asks for, or "" for none.
type Prediction string

const (
	sampled Prediction = "true" // on each realization's x and spectrum
	limit   Prediction = "limit"
)

// MarshalJSON writes the value as a spec does.
func (p Prediction) MarshalJSON() ([]byte, error) {
	if p == sampled {
		return json.Marshal(true)
	}
	return json.Marshal(string(p))
}

func curveKeys() []string { return append(config.Keys(&Curve{}), "denoiser", "best") }

// Follows reports whether the curve takes that axis's values. A curve keeps a
// key that it sets itself, and ignores one that it does not have.
func (c *Curve) Follows(a *Axis) bool { return !a.OfCurves() || slices.Contains(c.follows, a) }

// Series is one line of a figure: a curve as measured, or its prediction.
type Series struct {
	*Curve
	// Index is the curve's place in the experiment.
	Index int
	// Predicted says that it goes with a measured series, which comes just before it.
	Predicted bool

	evolution Prediction // what it computes in place of runs, if anything
}

// idOf returns a curve's id, which is by default its algorithm.
func idOf(curve config.Table) string {
	id, _ := curve["id"].Text(nil)
	return cmp.Or(id, curve["algorithm"].Word(), "curve")
}

// addCurve reads the keys that are the same at every point.
func (r *resolver) addCurve(e config.Entry, t config.Table) (err error) {
	c := &Curve{entry: e}
	if err := t.Only(config.Keys(c)...).Decode(c); err != nil {
		return err
	}
	if c.Predict == "false" {
		c.Predict = ""
	}
	c.ID = idOf(t)
	c.Label = cmp.Or(c.Label, c.ID)
	if c.Best, err = newSweep(t["best"], nil, nil); err != nil {
		return err
	}
	if err := cmp.Or(c.checkBest(r.Sweep), r.checkLook(c.Look, e)); err != nil {
		return err
	}
	switch i := len(r.Curves); {
	case r.Realizations == 0 && c.Predict == limit:
		r.Series = append(r.Series, &Series{c, i, false, limit})
	case c.Predict != "":
		r.Series = append(r.Series, &Series{c, i, false, ""}, &Series{c, i, true, c.Predict})
	default:
		r.Series = append(r.Series, &Series{c, i, false, ""})
	}
	r.Curves = append(r.Curves, c)
	return nil
}

// checkBest refuses to tune a key that is not the curve's, or that has a value already.
func (c *Curve) checkBest(sweep Sweep) error {
	for _, a := range c.Best.Axes {
		switch {
		case !a.OfCurves():
			return a.written.Place.Errorf("all curves face the same %s; best takes keys of the algorithm and the denoiser", a.Key)
		case c.sets(a):
			return a.written.Place.Errorf("the curve also sets %s outright; keep one", a.Key)
		case c.hasOwnSweep(sweep, a):
			return a.written.Place.Errorf("%s is also swept for this curve; keep one", a.Key)
		}
	}
	return nil
}

// sets reports whether the curve's own table has an axis's key.
func (c *Curve) sets(a *Axis) bool {
	if a.table == "denoiser" {
		return c.entry.Get("denoiser").Get(a.field).Value != nil
	}
	return c.entry.Get(a.field).Value != nil
}

// hasOwnSweep reports whether an axis's key is swept for this curve alone.
func (c *Curve) hasOwnSweep(sweep Sweep, a *Axis) bool {
	return slices.ContainsFunc(sweep.Axes, func(own *Axis) bool {
		return strings.EqualFold(own.curve, c.ID) && own.table == a.table && own.field == a.field
	})
}

// picks returns the values for one of the curve's tables, at a point of the
// sweep and one of Best.
func (c *Curve) picks(sweep Sweep, table string, point, tuning int) []pick {
	picks := slices.DeleteFunc(picksAt(sweep.Axes, table, point), func(p pick) bool {
		if p.curve != "" {
			return !strings.EqualFold(p.curve, c.ID)
		}
		return c.sets(p.Axis) || c.Best.Axis(p.Key) != nil || c.hasOwnSweep(sweep, p.Axis)
	})
	return append(picks, picksAt(c.Best.Axes, table, tuning)...)
}

func (c *Curve) follow(picks []pick) {
	c.follows = list.Distinct(append(c.follows, list.Map(picks, func(p pick) *Axis { return p.Axis })...))
}

// gatherRemarks sums up the curve's cases.
func (c *Curve) gatherRemarks(cases []Case) {
	var all []string
	c.Bound = true
	for _, one := range cases {
		c.Bound, all = c.Bound && one.Algorithm.Kind().Bound, append(all, one.remarks()...)
	}
	for _, same := range list.Groups(all, func(remark string) string { return remark }) {
		if len(same) < len(cases) {
			same[0] += " in part of the sweep"
		}
		c.Remarks = append(c.Remarks, same[0])
	}
}
