package algos

import (
	"cmp"
	"context"
	"time"

	"golang.org/x/sync/semaphore"

	"github.com/warmstart/warmstart/internal/base/stream"
	"github.com/warmstart/warmstart/linop"
)

// SpectrumSource says how an algorithm learns the spectrum of G.
type SpectrumSource int

// The sources of the spectrum. The zero value is SpectrumMoments for the [Moments]
// correction and SpectrumLanczos otherwise.
const (
	// SpectrumLanczos is [linop.EstimateSpectrum].
	SpectrumLanczos SpectrumSource = iota + 1
	// SpectrumMoments takes moments from 1000 Gaussian probes, as the paper does, and
	// the extreme eigenvalues from Lanczos.
	SpectrumMoments
	// SpectrumExact is the true eigenvalues, from [linop.Decompose].
	SpectrumExact
	// SpectrumShortLanczos is [linop.EstimateSpectrumTo] at ρ = 0: each probe stops
	// once its rule has converged. It takes a quarter of SpectrumLanczos's products
	// for a Gaussian A with M = N/2, and as many from a condition number of about
	// 100. Where it stops sooner, a run's numbers differ slightly.
	SpectrumShortLanczos
)

// Spectrum returns a quadrature rule for G, which the caller must not change.
// A run makes one Lanczos rule at most, so the first that it asks for, short or
// not, answers every later call for a source other than SpectrumExact.
func (s *State) Spectrum(ctx context.Context, source SpectrumSource) (linop.Spectrum, error) {
	switch source {
	case SpectrumExact:
		if err := s.decompose(ctx); err != nil {
			return linop.Spectrum{}, err
		}
		return s.exact, nil
	case 0, SpectrumLanczos, SpectrumShortLanczos, SpectrumMoments:
		if s.estimate == nil {
			asked := time.Now()
			rule, alone, err := s.shared.rule(ctx, s.problem.A, ruleKey{s.problem.Seed, s.probes, source == SpectrumShortLanczos})
			if err == nil {
				err = checkNormalized(rule)
			}
			if err != nil {
				return linop.Spectrum{}, err
			}
			s.estimate = &rule
			s.chargeSetup(alone, asked)
		}
		return *s.estimate, nil
	}
	return linop.Spectrum{}, errorf("unknown spectrum source %d", source)
}

func (s *State) decompose(ctx context.Context) error {
	if s.eigen != nil {
		return nil
	}
	asked := time.Now()
	eigen, alone, err := s.shared.decompose(ctx, s.problem.A)
	if err != nil {
		return err
	}
	s.chargeSetup(alone, asked)
	s.eigen, s.exact = eigen, eigen.Spectrum()
	return checkNormalized(s.exact)
}

// checkNormalized catches an operator that was never scaled, which would pass
// for a breakdown. The bounds leave room for the error of a few probes.
func checkNormalized(rule linop.Spectrum) error {
	if trace := rule.Trace(identity); !(trace > 1.0/3 && trace < 3) {
		return errorf("tr(AAᵀ)/N is %.3g, not 1; divide A and Y by its root, and NoiseVariance by it", trace)
	}
	return nil
}

// moments returns those of G/rule.Max, where rule came from the same source.
func (s *State) moments(source SpectrumSource, rule linop.Spectrum) momentSource {
	if source != SpectrumMoments {
		return rule.Moments(rule.Max)
	}
	return &probedMoments{probing: s.shared.probingOf(s.problem.Seed), state: s, scale: rule.Max}
}

// midpoint returns λ†.
func midpoint(rule linop.Spectrum) float64 { return (rule.Min + rule.Max) / 2 }

// flatWithin is the relative spread of eigenvalues that Lanczos's rounding may leave of equal ones.
const flatWithin = 1e-8

// isFlat reports whether G is a multiple of the identity.
func isFlat(rule linop.Spectrum) bool { return rule.Max-rule.Min <= flatWithin*midpoint(rule) }

// momentProbes is the paper's number.
const momentProbes = 1000

// momentSource gives χ_0 … χ_j, in a slice that the caller must not change.
type momentSource interface {
	Through(ctx context.Context, j int) ([]float64, error)
}

// probing is the probed moments of one seed, which runs extend as they need them.
type probing struct {
	turn    *semaphore.Weighted // as in sharedWork
	seed    uint64
	lent    lentOperator
	moments *linop.Moments
	costs   []cost // of all the moments through each j
}

// lentOperator is the operator of the run whose turn it is. It passes on what
// lets [linop.ProbeMoments] spare the products.
type lentOperator struct{ linop.Operator }

func (l *lentOperator) GramEigen() ([]float64, linop.Operator) { return linop.KnownGram(l.Operator) }

func (l *lentOperator) Entries() linop.Entries { return linop.EntriesOf(l.Operator) }

// probedMoments is one run's view of a probing.
type probedMoments struct {
	*probing
	state *State
	scale float64
	paid  cost
}

func (p *probedMoments) Through(ctx context.Context, j int) ([]float64, error) {
	asked := time.Now()
	if err := p.turn.Acquire(ctx, 1); err != nil {
		return nil, err
	}
	defer p.turn.Release(1)
	p.lent.Operator = p.state.problem.A
	for len(p.costs) <= j {
		if err := p.extend(ctx); err != nil {
			p.moments, p.costs = nil, nil // they are half updated; the next run starts over
			return nil, err
		}
	}
	owed := p.costs[j]
	p.state.chargeSetup(cost{max(owed.products-p.paid.products, 0), max(owed.time-p.paid.time, 0)}, asked)
	p.paid = cost{max(owed.products, p.paid.products), max(owed.time, p.paid.time)}
	return p.moments.Through(ctx, j)
}

func (p *probedMoments) extend(ctx context.Context) error {
	began := time.Now()
	if p.moments == nil {
		p.moments = linop.ProbeMoments(&p.lent, p.scale, momentProbes, stream.New(p.seed, "moments"))
	}
	_, err := p.moments.Through(ctx, len(p.costs))
	took := time.Since(began)
	if len(p.costs) > 0 {
		took += p.costs[len(p.costs)-1].time
	}
	p.costs = append(p.costs, cost{p.moments.Products(), took})
	return cmp.Or(err, ctx.Err())
}
