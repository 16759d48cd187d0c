package linop

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/integrate/quad"
)

// limitNodes is the size of the rules below. It is far above the degree of the
// polynomials that a solver fits to them.
const limitNodes = 1000

// GeometricSpectrum returns the limiting rule of [FIJL] and [RandomMatrix.Haar]
// for M/N = delta. The eigenvalues that are not zero are spread evenly in log λ
// over a range of kappa², and so are all equal when kappa is 1.
func GeometricSpectrum(delta, kappa float64) (Spectrum, error) {
	if err := checkKappa(kappa); err != nil {
		return Spectrum{}, err
	}
	return limitingSpectrum(delta, func(u float64) (lambda, density float64) { return math.Pow(kappa, 2*(u-1)), 1 })
}

// MarchenkoPastur returns the limiting rule of a matrix with independent entries
// of mean zero, for M/N = delta.
func MarchenkoPastur(delta float64) (Spectrum, error) {
	// The density is √((high − λ)(λ − low))/λ. Substituting an angle for λ removes the root.
	low, high := math.Pow(1-math.Sqrt(delta), 2), math.Pow(1+math.Sqrt(delta), 2)
	return limitingSpectrum(delta, func(u float64) (lambda, density float64) {
		sin, cos := math.Sincos(u * math.Pi / 2)
		lambda = low + (high-low)*sin*sin
		return lambda, sin * sin * cos * cos / lambda
	})
}

// limitingSpectrum returns a Gauss–Legendre rule, scaled so that tr(G)/N = 1. As u
// goes from 0 to 1, law gives the eigenvalues that are not zero, in ascending
// order, and their density in u. Each is given up to a constant factor.
func limitingSpectrum(delta float64, law func(u float64) (lambda, density float64)) (Spectrum, error) {
	if !(delta > 0) || math.IsInf(delta, 1) {
		return Spectrum{}, errorf("delta is %v; M/N must be a positive number", delta)
	}
	s := Spectrum{Nodes: make([]float64, limitNodes), Weights: make([]float64, limitNodes)}
	quad.Legendre{}.FixedLocations(s.Nodes, s.Weights, 0, 1)
	for k, u := range s.Nodes {
		lambda, density := law(u)
		s.Nodes[k], s.Weights[k] = lambda, s.Weights[k]*density
	}
	floats.Scale(min(delta, 1)/floats.Sum(s.Weights), s.Weights)
	floats.Scale(1/floats.Dot(s.Weights, s.Nodes), s.Nodes)
	if delta > 1 {
		s.Nodes, s.Weights = append(s.Nodes, 0), append(s.Weights, delta-1)
	}
	s.Min, s.Max = slices.Min(s.Nodes), slices.Max(s.Nodes)
	return s, nil
}
