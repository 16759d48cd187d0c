package algos

import (
	"context"
	"time"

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
			rule, saved, err := s.shared.rule(ctx, s.problem.A, ruleKey{s.problem.Seed, source == SpectrumShortLanczos})
			if err == nil {
				err = checkNormalized(rule.Spectrum)
			}
			if err != nil {
				return linop.Spectrum{}, err
			}
			s.estimate = &rule.Spectrum
			s.a.products += rule.products
			s.saved += saved
		}
		return *s.estimate, nil
	}
	return linop.Spectrum{}, errorf("unknown spectrum source %d", source)
}

func (s *State) decompose(ctx context.Context) error {
	var err error
	if s.eigen == nil {
		var saved time.Duration
		if s.eigen, saved, err = s.shared.decompose(ctx, s.problem.A); err == nil {
			s.saved += saved
			s.exact = s.eigen.Spectrum()
			err = checkNormalized(s.exact)
		}
	}
	return err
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
