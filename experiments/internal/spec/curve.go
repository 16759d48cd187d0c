package spec

import (
	"cmp"
	"slices"
	"strings"

	"github.com/warmstart/warmstart/linop"
)

// Curve is one method of an experiment.
type Curve struct {
	ID    string `json:"id"`
	Label string `json:"label"`
	Method
	Denoiser Denoiser `json:"denoiser"`
	Predict  bool     `json:"predict,omitzero"`
}

func (r resolver) readCurves(t table) error {
	taken := map[string]bool{}
	for _, e := range t["curve"].list() {
		c, err := r.readCurve(e, t["denoiser"])
		if err != nil {
			return err
		}
		id := strings.ToLower(c.ID)
		if taken[id] {
			return e.place.errorf("the id %q is taken by an earlier curve; give each curve its own id", c.ID)
		}
		taken[id], r.Curves = true, append(r.Curves, c)
	}
	if r.Sweep.Has("inner") && !slices.ContainsFunc(r.Curves, Curve.FollowsInner) {
		return t["sweep"].place.errorf("inner is swept, but every curve either sets its own or has none")
	}
	return nil
}

// FollowsInner reports whether the curve takes its inner iterations from a sweep.
func (c Curve) FollowsInner() bool { return c.kind().has("inner") && c.Inner == 0 }

func (r resolver) readCurve(e, sharedDenoiser entry) (Curve, error) {
	t, kind, err := pick(algorithms, e, "algorithm")
	if err != nil {
		return Curve{}, err
	}
	for _, key := range warmKeys {
		if given, ok := t[key]; ok && !kind.has(key) {
			return Curve{}, given.place.errorf("%s has no such setting; its own are %s", kind.Name, strings.Join(kind.Keys, ", "))
		}
	}
	var c Curve
	if err := t.decode(&c, keysOf(&c)); err != nil {
		return Curve{}, err
	}
	c.Algorithm, c.ID = kind.Name, cmp.Or(c.ID, kind.Name)
	if own, ok := t["denoiser"]; ok {
		sharedDenoiser = mergeKinded(sharedDenoiser, own, kindsOf(denoiserKinds))
	}
	if sharedDenoiser.value == nil {
		return Curve{}, r.at.errorf(`"denoiser" is missing`)
	}
	if c.Denoiser, err = r.readDenoiser(sharedDenoiser); err != nil {
		return Curve{}, err
	}
	if err := c.complete(c.Denoiser.exact()); err != nil {
		return Curve{}, e.place.errorf("%w", err)
	}
	if _, own := t["inner"]; !own && r.Sweep.Has("inner") {
		c.Inner = 0
	}
	if c.Label == "" {
		if c.Label = c.ID; c.Correction == "quadrature" {
			c.Label += " (Q, not the paper's)"
		}
	}
	if c.Predict {
		inners := []int{c.Inner}
		if c.FollowsInner() {
			inners = r.Sweep.Inner
		}
		for _, inner := range inners {
			m := c.Method
			m.Inner = inner
			if err := m.checkPredictable(); err != nil {
				return Curve{}, t["predict"].place.errorf("%w", err)
			}
		}
	}

	o := r.Operator
	o.Delta = slices.Max(append([]float64{o.Delta}, r.Sweep.Delta...))
	if m := o.Rows(r.Signal.Shape.Len()); o.Kind != "fijl" && m > linop.MaxDecomposeRows && (c.Spectrum == "exact" || c.Predict) {
		return Curve{}, e.place.errorf("the exact spectrum means factoring a matrix of %d rows, and the limit is %d; use ws-cg, without predict", m, linop.MaxDecomposeRows)
	}
	return c, nil
}

// Series is one line of a figure: a curve as measured, or its prediction.
type Series struct {
	Curve
	// Index is the curve's place in the experiment.
	Index     int
	Predicted bool
}

// Series lists the experiment's curves, each followed by its prediction if it has one.
func (e *Experiment) Series() []Series {
	var all []Series
	for i, c := range e.Curves {
		all = append(all, Series{c, i, false})
		if c.Predict {
			all = append(all, Series{c, i, true})
		}
	}
	return all
}
