package condition

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/warmstart/warmstart/internal/base/stream"
	"github.com/warmstart/warmstart/linop"
)

const (
	// columnProbes give each column's norm to 4%, so that no two of a million
	// equal ones seem to differ twofold.
	columnProbes = 256
	// sumProbes serve when only the sum over the columns is wanted.
	sumProbes = 32
	// A column is zero but for rounding under negligible times the mean energy, or
	// under cancelled times what an intercept took from it, which is a sum over the rows.
	negligible, cancelled = 1e-26, 1e-20
)

// columnEnergies returns the sum of squares of each column. Unless each is set,
// or if a knows G, only their total need be right.
func columnEnergies(ctx context.Context, a linop.Operator, each bool) ([]float64, error) {
	m, n := a.Dims()
	if values, _ := linop.KnownGram(a); values != nil {
		return slices.Repeat([]float64{floats.Sum(values) / float64(n)}, n), nil
	}
	count, probes := m, sumProbes
	if each {
		probes = columnProbes
	}
	probe := make([]float64, m)
	row := func(dst []float64, i int) {
		clear(probe)
		probe[i] = 1
		a.Adjoint(dst, probe)
	}
	if read := linop.EntriesOf(a).Read; read != nil {
		row = func(dst []float64, i int) { read(dst, i, 0) }
	} else if m > 4*probes { // up to there, exactness is worth the products
		rng := stream.New(0, "columns")
		count, row = probes, func(dst []float64, _ int) {
			a.Adjoint(dst, linop.RandomSigns(m, rng))
			floats.Scale(1/math.Sqrt(float64(probes)), dst)
		}
	}
	energies, values := make([]float64, n), make([]float64, n)
	for i := range count {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		row(values, i)
		for j, v := range values {
			energies[j] += v * v
		}
	}
	return energies, nil
}

// discardRounding zeroes the energies of the constant columns, which an intercept has all but cancelled.
func (c *Matrix) discardRounding(energies []float64) {
	for _, s := range c.stretches {
		for j, removed := range s.back {
			if energies[j] < cancelled*removed*removed {
				energies[j] = 0
			}
		}
	}
}

// equalize sets D, if the columns differ much, and changes energies to match.
func (c *Matrix) equalize(energies []float64) {
	const tolerated = 2 // the ratio of norms that message passing does not mind
	mean := floats.Sum(energies) / float64(len(energies))
	factors := make([]float64, len(energies))
	for j, energy := range energies {
		if factors[j] = 1; energy > negligible*mean {
			factors[j] = math.Sqrt(mean / energy)
		}
	}
	if slices.Max(factors) < tolerated*slices.Min(factors) {
		return
	}
	c.columns = factors
	floats.Mul(energies, factors)
	floats.Mul(energies, factors)
}
