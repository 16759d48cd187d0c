package catalog

import (
	"slices"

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

	// planner returns the algorithm as its settings give it, and adopt writes
	// the defaults back, so that a run has one name whether they are given or not.
	planner(env *Env, o algos.Outline) (algos.Planner, error)
	adopt(planned algos.Algorithm)
	setPlan(algos.Plan)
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
	if p, ok := a.(starter); ok {
		if err := p.locate(env, t); err != nil {
			return nil, e.Place.Wrap(err)
		}
	}
	o.Channel = o.Channel && a.TakesChannel()
	planner, err := a.planner(env, o)
	if err != nil {
		return nil, e.Place.Wrap(err)
	}
	plan, err := planner.Plan(o)
	if err != nil {
		return nil, e.Place.Wrap(fault.Plain(err))
	}
	a.adopt(plan.Algorithm)
	a.setPlan(plan)
	return a, nil
}

// PlanPrediction returns the plan of a's state evolution, of the kind that the
// outline asks for, and all that decides its numbers.
func PlanPrediction(a Algorithm, o algos.Outline) (algos.Plan, config.Fields, error) {
	plan, err := a.Plan().Algorithm.(algos.Planner).Plan(o)
	// A prediction is for exact γ, v_h and α, however a run would estimate them.
	estimates := []string{"correction", "variance", "spectrum", "probes", "divergence", "memory"}
	return plan, slices.DeleteFunc(Identity(a), func(f config.Field) bool { return slices.Contains(estimates, f.Key) }), fault.Plain(err)
}

type algorithm struct {
	part
	planned
}

// planned gives an algorithm's usual answers.
type planned struct{ plan algos.Plan }

func (p *planned) Plan() algos.Plan { return p.plan }

func (p *planned) setPlan(plan algos.Plan) { p.plan = plan }

func (p *planned) New(Host, Shape, []float64) algos.Algorithm { return p.plan.Algorithm }

func (*planned) Remark() string { return "" }

func (*planned) Caveat(int) string { return "" }

func (*planned) Fit(Traits) (string, error) { return "", nil }

func (*planned) TakesChannel() bool { return false }

func (*planned) adopt(algos.Algorithm) {}
