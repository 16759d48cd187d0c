package linop

import (
	"context"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/warmstart/warmstart/internal/base/dense"
	"github.com/warmstart/warmstart/internal/base/stream"
)

// Moments gives χ_j = tr((G/scale)^j)/N, computing each when it is first asked
// for. A scale near the largest eigenvalue keeps them from overflowing. It is
// not safe for concurrent use.
type Moments struct {
	chi    []float64
	probes int
	extend extender
}

// An extender appends the next moments to those so far.
type extender func(ctx context.Context, chi []float64) ([]float64, error)

// Moments returns the moments of the rule.
func (s Spectrum) Moments(scale float64) *Moments {
	return &Moments{extend: powerSums(s.Nodes, s.Weights, scale)}
}

func powerSums(nodes, weights []float64, scale float64) extender {
	ratios, terms := floats.ScaleTo(make([]float64, len(nodes)), 1/scale, nodes), slices.Clone(weights)
	return func(_ context.Context, chi []float64) ([]float64, error) {
		chi = append(chi, floats.Sum(terms))
		floats.Mul(terms, ratios)
		return chi, nil
	}
}

// ProbeMoments estimates χ_j as the mean of uᵀ(G/scale)^j u/N over Gaussian
// probes u, the same for every j. It holds one vector of length M per probe.
//
// With a [KnownGram] it holds none, since the same numbers follow from the mean
// square of the probes along each eigenvector. A [Stored] operator with M ≤ N, of
// a size that [Decompose] accepts, needs no products: the probes are multiplied
// by G, half of which is formed in a further 4M² bytes.
func ProbeMoments(a Operator, scale float64, probes int, rng *rand.Rand) *Moments {
	m, n := a.Dims()
	each := 1 / (float64(probes) * float64(n))
	if values, vectors := KnownGram(a); vectors != nil {
		return &Moments{probes: probes, extend: rotatedPowers(values, vectors, scale, each, probes, rng)}
	} else if values != nil {
		weights := make([]float64, m)
		for range probes {
			for k := range weights {
				u := rng.NormFloat64()
				weights[k] += each * u * u
			}
		}
		return &Moments{probes: probes, extend: powerSums(values, weights, scale)}
	}

	if entries := EntriesOf(a); entries.Read != nil && m <= min(n, maxShorterSide) {
		return &Moments{probes: probes, extend: storedPowers(a, entries, scale, each, probes, rng)}
	}

	powers, back := make([][]float64, probes), make([]float64, n) // (G/scale)^k u
	for i := range powers {
		powers[i] = stream.Gaussian(make([]float64, m), rng)
	}
	return &Moments{probes: probes, extend: func(ctx context.Context, chi []float64) ([]float64, error) {
		var even, odd float64
		for _, v := range powers {
			if err := ctx.Err(); err != nil {
				return nil, err
			}
			a.Adjoint(back, v)
			even += each * floats.Dot(v, v)
			odd += each * floats.Dot(back, back) / scale
			a.Apply(v, back)
			floats.Scale(1/scale, v)
		}
		return append(chi, even, odd), nil
	}}
}

// rotatedPowers takes each probe into the basis of G's eigenvectors, once.
func rotatedPowers(values []float64, vectors Operator, scale, each float64, probes int, rng *rand.Rand) extender {
	var sums extender
	return func(ctx context.Context, chi []float64) ([]float64, error) {
		if sums != nil {
			return sums(ctx, chi)
		}
		m, k := vectors.Dims()
		probe, rotated, weights, total := make([]float64, m), make([]float64, k), make([]float64, k), 0.0
		for range probes {
			if err := ctx.Err(); err != nil {
				return nil, err
			}
			vectors.Adjoint(rotated, stream.Gaussian(probe, rng))
			floats.AddScaled(weights, each, floats.MulTo(rotated, rotated, rotated))
			total += each * floats.Dot(probe, probe)
		}
		// What the eigenvectors leave out lies in G's null space.
		sums = powerSums(append(values, 0), append(weights, total-floats.Sum(weights)), scale)
		return sums(ctx, chi)
	}
}

// storedPowers multiplies the probes by G itself, many at a time.
func storedPowers(a Operator, entries Entries, scale, each float64, probes int, rng *rand.Rand) extender {
	m, n := a.Dims()
	g, formed := dense.NewSymmetric(m), false
	powers := dense.NewProbes(g, probes, func(v []float64) { stream.Gaussian(v, rng) })
	return func(ctx context.Context, chi []float64) ([]float64, error) {
		if !formed {
			if err := g.AddRowProducts(ctx, entries.Read, n, entries.Workers); err != nil {
				return nil, err
			}
			formed = true
		}
		even, odd, err := powers.Advance(ctx, 1/scale, entries.Workers)
		return append(chi, each*even, each*odd), err
	}
}

// Through returns χ_0 … χ_j, in a slice that the caller must not change. After
// an error the Moments must not be used again.
func (m *Moments) Through(ctx context.Context, j int) ([]float64, error) {
	for len(m.chi) <= j {
		chi, err := m.extend(ctx, m.chi)
		if err != nil {
			return nil, err
		}
		m.chi = chi
	}
	return m.chi[:j+1], nil
}

// Products returns what the moments so far cost on a general operator: one
// product for each probe and moment. A shortcut counts the products that it
// stands for.
func (m *Moments) Products() int { return m.probes * len(m.chi) }
