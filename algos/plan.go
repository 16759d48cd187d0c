package algos

import (
	"cmp"
	"context"
	"iter"

	"github.com/warmstart/warmstart/denoisers"
	"github.com/warmstart/warmstart/linop"
)

// Planner is an algorithm that can describe a run before anything is computed.
// Every algorithm in this package is one, and begins each run with its own plan.
type Planner interface {
	Algorithm
	// Plan fills in the defaults, and refuses settings that do not go together.
	Plan(o Outline) (Plan, error)
}

// Outline is what is known of a run before its problem exists.
type Outline struct {
	// A is M×N. Iterations matters to the memory alone.
	M, N, Iterations int
	// Differentiable says that the denoiser has an exact divergence.
	Differentiable bool
	// KnownGram says that G needs no factoring, as when it is diagonal: see
	// [linop.KnownGram].
	KnownGram bool
	// Channel says that the problem has one.
	Channel bool
	// Predict asks for the plan of the state evolution instead of the run.
	Predict bool
	// Limit asks for the plan of [Limit.Evolve] instead, which reads neither M nor N.
	Limit bool

	probes int // of the Lanczos rule; zero for the usual number
}

// Plan is what an algorithm would do.
type Plan struct {
	// Algorithm has the planner's type, with every default written out. A field
	// that the run never uses is zero.
	Algorithm Algorithm
	// Bytes is the memory that one run holds at its end, without the operator,
	// the denoiser and x.
	Bytes float64
	Traits
}

// Traits are an algorithm's name and needs. Their zero value suits an unnamed
// method of message passing.
type Traits struct {
	// Name is the algorithm's name in a sentence, such as "WS-CG".
	Name string
	// IgnoresDenoiser says that the denoiser is not called, and may be nil.
	IgnoresDenoiser bool
	// GuessesNoise says that under [Problem.LearnNoise] the algorithm uses its
	// first guess of v_w throughout, and does not learn a better one.
	GuessesNoise bool
	// NeedsSupport says that the algorithm must be told where x is not zero.
	NeedsSupport bool
	// Factors says that the linear step is exact, and so needs [linop.Decompose].
	Factors bool
	// Guardable says that the algorithm could use [VarianceGuarded], but does not.
	Guardable bool
}

// newPlan takes the memory as a number of float64 values.
func newPlan(a Algorithm, traits Traits, values float64) Plan {
	return Plan{Algorithm: a, Bytes: 8 * values, Traits: traits}
}

// sizes returns M, N and the iterations, as memory is counted.
func (o Outline) sizes() (m, n, t float64) { return float64(o.M), float64(o.N), float64(o.Iterations) }

// checkCount refuses a negative value of a setting whose zero stands for the default.
func checkCount(name string, n int) error {
	if n < 0 {
		return errorf("%s is %d; want 1 or more, or 0 for the default", name, n)
	}
	return nil
}

// refuseBaseline is for the algorithms outside the loop, which have neither a
// state evolution nor a channel.
func (o Outline) refuseBaseline(name string) error {
	if o.evolves() {
		return o.noEvolution(name)
	}
	return o.refuseChannel(name)
}

// spectrumValues returns the memory that learning the spectrum takes, and
// refuses a matrix that is too large to factor, or probes that would go unused.
func (o Outline) spectrumValues(source SpectrumSource) (float64, error) {
	m, _, _ := o.sizes()
	switch {
	case source < 0 || source > SpectrumShortLanczos:
		return 0, errorf("unknown spectrum source %d", source)
	case o.probes < 0:
		return 0, errorf("Probes is %d; want 1 or more, or 0 for the default", o.probes)
	case o.probes > 0 && source != SpectrumLanczos:
		return 0, errorf("the number of probes is for the lanczos spectrum, which this run does not use; leave it out")
	case source == 0:
		return 0, nil
	case source == SpectrumMoments && !o.KnownGram:
		return o.probingValues(), nil
	case source == SpectrumLanczos || source == SpectrumShortLanczos:
		return 2 * o.nodes(source), nil
	case o.KnownGram:
		return 3 * m, nil
	}
	bytes, err := linop.DecomposeBytes(o.M, o.N)
	if err != nil {
		return 0, errorf("the exact spectrum is out of reach (%w); use a warm start with the lanczos spectrum, and no prediction", err)
	}
	return float64(bytes)/8 + 2*m, nil
}

// probingValues returns the memory of [linop.ProbeMoments] on an operator whose G
// is not known. It is a bound, since only a stored matrix has half of G formed.
func (o Outline) probingValues() float64 {
	m, n, _ := o.sizes()
	if _, err := linop.DecomposeBytes(o.M, o.N); err != nil || m > n {
		return momentProbes*m + n
	}
	return momentProbes*m + n + m*m/2
}

// nodes returns about how many nodes the rule from a source has.
func (o Outline) nodes(source SpectrumSource) float64 {
	if source == SpectrumExact {
		return float64(o.M)
	}
	m := max(o.M, 1)
	return float64(min(m, 100)) * float64(cmp.Or(o.probes, min((32768+m-1)/m, 32))) // as linop.EstimateSpectrum pools its probes
}

func (p Problem) outline(d denoisers.Denoiser) Outline {
	var o Outline
	o.M, o.N = p.A.Dims()
	_, o.Differentiable = d.(denoisers.Differentiable)
	known, _ := linop.KnownGram(p.A)
	o.KnownGram, o.Channel = known != nil, p.Channel != nil
	return o
}

// starter prepares a run. An algorithm that is not looped must be one.
type starter interface {
	start(ctx context.Context, s *State, d denoisers.Denoiser) (stepper, error)
}

var _ = []starter{Loop{}, AMP{}, CAMP{}, EP{}, FISTA{}, Oracle{}, PnPADMM{}}

// planAndRun checks the problem, plans a for it, and runs the planned algorithm.
func planAndRun(ctx context.Context, a Planner, p Problem, d denoisers.Denoiser) iter.Seq2[Step, error] {
	return sequence(ctx, func() (stepper, error) {
		if err := p.check(); err != nil {
			return nil, err
		}
		plan, err := a.Plan(p.outline(d))
		if err != nil {
			return nil, err
		}
		if d == nil && !plan.IgnoresDenoiser {
			return nil, errNoDenoiser
		}
		s := newState(p)
		if plan.GuessesNoise {
			s.vw = noiseOrGuess(p)
		}
		if a, ok := plan.Algorithm.(looped); ok {
			return a.loop().start(ctx, s, d)
		}
		return plan.Algorithm.(starter).start(ctx, s, d)
	})
}

var errNoDenoiser = errorf("the denoiser is nil")
