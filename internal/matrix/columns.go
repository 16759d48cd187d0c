package matrix

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/warmstart/warmstart/internal/arrayio"
)

// Equalize gives a's columns equal norms, if they differ much, and returns what
// it divided each by; otherwise it returns nil. The unknown becomes x times
// those, entry by entry, which is as sparse as x but no longer an image.
func Equalize(a *arrayio.Array) []float64 {
	norms := make([]float64, a.Cols)
	for i, v := range a.Data {
		norms[i%a.Cols] += v * v
	}
	for _, e := range a.Entries {
		norms[e.Col] += e.Value * e.Value
	}
	mean := floats.Sum(norms) / float64(a.Cols)
	if !(mean > 0) || math.IsInf(mean, 0) {
		return nil // for Condition to refuse
	}
	for j, energy := range norms {
		if norms[j] = math.Sqrt(energy / mean); norms[j] < 1e-8 {
			norms[j] = 1 // a column of zeros stays one
		}
	}
	if slices.Max(norms) < 2*slices.Min(norms) {
		return nil
	}
	for i := range a.Data {
		a.Data[i] /= norms[i%a.Cols]
	}
	for i, e := range a.Entries {
		a.Entries[i].Value /= norms[e.Col]
	}
	return norms
}
