package catalog

import (
	"github.com/warmstart/warmstart/algos"
	"github.com/warmstart/warmstart/experiments/internal/config"
	"github.com/warmstart/warmstart/internal/base/fault"
)

// Algorithm holds the settings of an algorithm. Its defaults, its refusals and
// its memory are those of its plan in package algos.
type Algorithm interface {
	Part
	// Plan returns the algorithm with its defaults, and the memory of a run.
	Plan() algos.Plan
	// New returns the algorithm for one run on x, which only the oracle looks at.
	New(h Host, shape Shape, x []float64) algos.Algorithm
	// Remark tells the reader of a curve what its label may not, such as that the method is not the published one.
	Remark() string
	// Caveat says why a run of that many iterations would not do the method justice, if it would not.
	Caveat(iterations int) string
	// Fit suits it to a signal, and says why it will do badly there, if it will.
	Fit(x Traits) (note string, _ error)
	// TakesChannel reports whether it is told of a channel. If not, it sees one as noise.
	TakesChannel() bool

	// resolve plans it and fills in the defaults, so that a run has one hash whether they are given or not.
	resolve(env *Env, t config.Table, o algos.Outline) error
}

// Denoising says whether an algorithm takes a denoiser.
type Denoising int

// The ways of Denoising.
const (
	NeedsDenoiser Denoising = iota
	NeedsPrior              // a denoiser that IsFixedPrior
	MayDenoise
	NoDenoiser
)

// Algorithm returns the algorithm that e describes, planned for runs of that
// outline. The table may hold other keys too, which the caller reads.
func (env *Env) Algorithm(e config.Entry, o algos.Outline, others ...string) (Algorithm, error) {
	if share, err := e.Get("damping").Number("(0, 1]"); err == nil && share < 1 {
		return nil, e.Get("damping").Place.Errorf("damping is the number of estimates that are combined; to take %g of each new one, write relaxation = %[1]g", share)
	}
	a, t, err := decode[Algorithm](Algorithms, e, others...)
	if err != nil {
		return nil, err
	}
	if a.Kind().Theory && !o.Limit {
		return nil, e.Place.Errorf("%s is a bound that a spec draws, and it gives no estimate; use vamp or ep", a.Name())
	}
	o.Channel = o.Channel && a.TakesChannel()
	return a, e.Place.Wrap(a.resolve(env, t, o))
}

// PlanPrediction returns the plan of a's state evolution, of the kind that the
// outline asks for, and all that decides its numbers.
func PlanPrediction(a Algorithm, o algos.Outline) (algos.Plan, config.Fields, error) {
	plan, err := a.Plan().Algorithm.(algos.Planner).Plan(o)
	// A prediction is for exact γ, v_h and α, however a run would estimate them.
	return plan, Identity(a).Without("correction", "variance", "spectrum", "probes", "divergence", "memory"), fault.Plain(err)
}
