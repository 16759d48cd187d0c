package spec

import (
	"errors"
	"fmt"
	"maps"
	"slices"

	"github.com/warmstart/warmstart/algos"
	"github.com/warmstart/warmstart/experiments/internal/catalog"
	"github.com/warmstart/warmstart/experiments/internal/config"
	"github.com/warmstart/warmstart/experiments/internal/list"
)

// Method is an algorithm with its denoiser, planned for a problem.
type Method struct {
	Algorithm catalog.Algorithm
	// Denoiser is nil for an algorithm that goes without.
	Denoiser catalog.Denoiser
	// Prediction is the plan of the state evolution, if the curve asks for one.
	Prediction algos.Plan
	// AsNoise says that there is a channel, of which the algorithm is not told.
	AsNoise bool

	measured, predicted jsonMembers // what stands for it in the hash of a run, and of a prediction
}

// remarks returns what the reader of a curve should know of the case's method.
func (c *Case) remarks() (all []string) {
	// A limit that stands alone is the same whichever estimates a run would use.
	if c.Series.evolution == "" || c.Series.Predicted {
		all = list.NonZero(c.Algorithm.Remark(), c.Algorithm.Caveat(c.Iterations))
	}
	// A limiting spectrum is known for just the operators that the theory covers, or that mimic those.
	if inTheory := c.Fit.Spectrum != nil && c.Fit.Structured == ""; !inTheory && (c.Series.Predict != "" || c.IsLimit()) {
		all = append(all, "predicted as if A had random singular vectors")
	}
	if c.AsNoise && c.Algorithm.Kind().Bound {
		all = append(all, "channel taken as noise, so a method that knows the channel can beat it")
	} else if c.AsNoise {
		all = append(all, "channel taken as noise")
	}
	if c.Series.Best.Axes != nil {
		all = append(all, "tuned on the truth")
	}
	return all
}

// identity returns what stands for the method in a hash, given what stands for its algorithm.
func (m *Method) identity(algorithm config.Fields, c *Curve) (fields config.Fields) {
	if m.Denoiser != nil {
		fields = fields.With("denoiser", catalog.Identity(m.Denoiser))
	}
	return fields.With("method", algorithm.With("revision", c.Revision))
}

// planPrediction plans the state evolution, if the curve asks for one.
func (m *Method) planPrediction(c *Curve, o algos.Outline) error {
	switch {
	case c.Predict == "":
		return nil
	case m.Algorithm.Kind().Theory:
		return fmt.Errorf("%s is a prediction already", m.Algorithm.Name())
	case m.AsNoise:
		return errors.New("the channel is taken as noise, which is then neither Gaussian nor independent of x, so no state evolution holds")
	case o.Channel && c.Predict == sampled:
		return errors.New(`predict = true is not for a channel; use predict = "limit"`)
	}
	o.Predict, o.Limit = c.Predict == sampled, c.Predict == limit
	plan, algorithm, err := catalog.PlanPrediction(m.Algorithm, o)
	m.Prediction, m.predicted = plan, membersOf(m.identity(algorithm, c).With("predicted", c.Predict))
	return err
}

func (r *resolver) methodAt(c *Curve, p *Problem, point, tuning int) (*Method, error) {
	outline := algos.Outline{M: max(p.Fit.Rows, 1), N: p.Shape().Len(), Iterations: p.Iterations, KnownGram: p.Fit.KnownGram, Channel: p.HasChannel()}
	return catalog.Once(&r.memo, methodKey{c, r.Sweep.firstAlike(point, "curve", "denoiser"), tuning, p.Signal, outline}, func() (*Method, error) {
		m := &Method{}
		e, picks := withPicks(catalog.Algorithms, c.entry, c.picks(r.Sweep, "curve", point, tuning))
		t, _ := e.Table()
		var err error
		if kind := catalog.Algorithms.KindOf(t); kind != nil {
			outline.Limit = kind.Theory
			if m.Denoiser, err = r.denoiserAt(c, kind, p, point, tuning); err != nil {
				return nil, err
			}
		}
		outline.Differentiable = m.Denoiser != nil && m.Denoiser.Kind().Entrywise
		if m.Algorithm, err = r.env.Algorithm(e, outline, curveKeys()...); err != nil {
			return nil, err
		}
		if note, err := m.Algorithm.Fit(p.Signal.Traits()); err != nil {
			return nil, e.Place.Wrap(err)
		} else if note != "" {
			r.env.Notef("%s: %s", r.Name, note)
		}
		m.AsNoise = outline.Channel && !m.Algorithm.TakesChannel()
		m.measured = membersOf(m.identity(catalog.Identity(m.Algorithm), c))
		c.follow(picks)
		noteValues(picks, catalog.Settings(m.Algorithm))
		return m, t["predict"].Place.Wrap(m.planPrediction(c, outline))
	})
}

// denoiserAt returns nil for an algorithm that goes without one.
func (r *resolver) denoiserAt(c *Curve, algorithm *catalog.Kind, p *Problem, point, tuning int) (catalog.Denoiser, error) {
	e, own := r.entryOf("denoiser"), c.entry.Get("denoiser")
	if algorithm.Denoising == catalog.NoDenoiser {
		if own.Value != nil && c.entry.Get("algorithm").Value != nil {
			return nil, own.Place.Errorf("%s takes no denoiser", algorithm.Name)
		}
		return nil, nil
	}
	r.noteOverruledFlags(c, e)
	if own.Value != nil {
		e = catalog.Denoisers.Merge(e, own)
	}
	given := e
	e, picks := withPicks(catalog.Denoisers, e, c.picks(r.Sweep, "denoiser", point, tuning))
	if err := catalog.Denoisers.CheckInherited(given, e); err != nil {
		return nil, err
	}
	if t, err := e.Table(); len(t) == 0 && err == nil {
		if algorithm.Denoising == catalog.MayDenoise {
			return nil, nil
		}
		return nil, r.at.Errorf(`"denoiser" is missing`)
	}
	d, err := r.env.Denoiser(e, p.Signal.Traits())
	if err != nil {
		return nil, err
	}
	if algorithm.Denoising == catalog.NeedsPrior && !catalog.IsFixedPrior(d, p.Shape()) {
		return nil, c.entry.Place.Errorf("%s needs a fixed prior on each entry of x, such as bernoulli-gaussian with a sparsity and no basis, and this %s is none", algorithm.Name, d.Name())
	}
	c.follow(picks)
	noteValues(picks, catalog.Settings(d))
	return d, nil
}

// noteOverruledFlags points out the flags for the experiment's denoiser that a curve overrules.
func (r *resolver) noteOverruledFlags(c *Curve, denoiser config.Entry) {
	t, _ := denoiser.Table()
	for _, key := range slices.Sorted(maps.Keys(t)) {
		if r.fromFlag(t[key]) && (c.entry.Get("denoiser").Get(key).Value != nil || c.Best.Axis("denoiser."+key) != nil) {
			r.env.Notef("%s: the curve %s keeps its own denoiser.%s; to change it, use --set curve.%[2]s.denoiser.%[3]s", r.Name, c.ID, key)
		}
	}
}
