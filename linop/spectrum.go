package linop

import (
	"cmp"
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/warmstart/warmstart/internal/base/lanczos"
	"github.com/warmstart/warmstart/internal/base/stream"
)

// Spectrum is a quadrature rule for the eigenvalues λ of G = AAᵀ:
//
//	(1/N) Σ_λ f(λ) ≈ Σ_k Weights[k]·f(Nodes[k]).
//
// The weights sum to M/N. Whoever holds a Spectrum owns its slices, and its
// methods only read them.
type Spectrum struct {
	Nodes, Weights []float64
	// Min and Max estimate the extreme eigenvalues.
	Min, Max float64
}

// NewSpectrum returns the exact rule of an operator with n columns, from a copy
// of G's M eigenvalues. It panics if there are none.
func NewSpectrum(eigenvalues []float64, n int) Spectrum {
	return Spectrum{
		Nodes:   slices.Clone(eigenvalues),
		Weights: slices.Repeat([]float64{1 / float64(n)}, len(eigenvalues)),
		Min:     slices.Min(eigenvalues),
		Max:     slices.Max(eigenvalues),
	}
}

// Trace returns the rule's value of tr f(G)/N.
func (s Spectrum) Trace(f func(lambda float64) float64) float64 {
	sum := 0.0
	for k, lambda := range s.Nodes {
		sum += s.Weights[k] * f(lambda)
	}
	return sum
}

const (
	lanczosSteps = 100
	// A probe's error falls as 1/√M, so small operators pool several probes,
	// until they have about this many values in all.
	lanczosSamples   = 32768
	maxLanczosProbes = 32
	// Up to this M the basis is cheap to keep, and would otherwise lose its
	// orthogonality before the last step.
	reorthogonalizeRows = 8 * lanczosSteps
	// At this residual the rule's own error is far below that of sampling. A
	// lone eigenvalue holds about 1/√M of a probe, so none has been overlooked.
	lanczosResidual = 3e-4
)

// EstimateSpectrum builds a rule from products alone, by stochastic Lanczos
// quadrature (Ubaru, Chen and Saad, 2017). A probe costs at most 200 products.
// One probe serves when M ≥ 32768; smaller operators take more, up to 32.
func EstimateSpectrum(ctx context.Context, a Operator, rng *rand.Rand) (Spectrum, error) {
	return ProbeSpectrum(ctx, a, 0, rng)
}

// ProbeSpectrum is [EstimateSpectrum] with a given number of probes. Zero means
// the number that EstimateSpectrum takes.
func ProbeSpectrum(ctx context.Context, a Operator, probes int, rng *rand.Rand) (Spectrum, error) {
	if probes < 0 {
		return Spectrum{}, errorf("cannot estimate the spectrum from %d probes; want 1 or more, or 0 for the default", probes)
	}
	return estimateSpectrum(ctx, a, probes, lanczos.Goal{}, rng)
}

// EstimateSpectrumTo is like [EstimateSpectrum], but leaves a probe as soon as
// its rule has converged for 1/(ρ + λ) at the given ρ, and so at all larger
// ones. That takes the fewer products the better ρI + G is conditioned: about a
// quarter as many for a Gaussian matrix with M = N/2, even at ρ = 0.
func EstimateSpectrumTo(ctx context.Context, a Operator, rho float64, rng *rand.Rand) (Spectrum, error) {
	if !(rho >= 0) || math.IsInf(rho, 1) {
		return Spectrum{}, errorf("cannot estimate the spectrum for ρ = %v; it must be finite and not negative", rho)
	}
	return estimateSpectrum(ctx, a, 0, lanczos.Goal{Shift: rho, Residual: lanczosResidual}, rng)
}

func estimateSpectrum(ctx context.Context, a Operator, probes int, goal lanczos.Goal, rng *rand.Rand) (Spectrum, error) {
	m, n := a.Dims()
	probes = cmp.Or(probes, min((lanczosSamples+m-1)/m, maxLanczosProbes))
	mass := float64(m) / float64(n) / float64(probes)
	s := Spectrum{Min: math.Inf(1)}
	probe := make([]float64, m)
	for range probes {
		ritz, err := lanczos.RunUntil(ctx, a, stream.Gaussian(probe, rng), lanczosSteps, m <= reorthogonalizeRows, goal)
		if err != nil {
			return Spectrum{}, errorf("estimating the spectrum: %w", err)
		}
		for k, node := range ritz.Values {
			s.Nodes, s.Weights = append(s.Nodes, node), append(s.Weights, mass*ritz.Share(k))
		}
		// Ritz values lie inside the spectrum, and too low a Max makes
		// gradient steps diverge, so Max is raised by its error bound.
		top := len(ritz.Values) - 1
		s.Min, s.Max = min(s.Min, ritz.Values[0]), max(s.Max, ritz.Values[top]+ritz.Residual(top))
	}
	return s, nil
}
