package algos

import (
	"cmp"
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/warmstart/warmstart/linop"
)

// KeepAll is the Memory that keeps every s_τ, as the paper does.
const KeepAll = -1

// usualMemory keeps a run within 0.1 dB of one that has the whole history.
const usualMemory = 8

func planMemory(memory int) (int, error) {
	if memory < KeepAll {
		return 0, errorf("Memory is %d; want 1 or more, KeepAll, or 0 for the default", memory)
	}
	return cmp.Or(memory, usualMemory), nil
}

// held returns the most estimates that a run with that memory holds at once.
func (o Outline) held(memory int) float64 {
	if memory == KeepAll {
		return float64(o.Iterations)
	}
	return min(float64(o.Iterations), 2*float64(memory))
}

// fold halves the tables, which have a row for each stored estimate, once they
// have 2·memory rows. It returns the combinations of rows that it kept, or nil.
//
// Every later γ_τ is one linear function of row τ of the tables, and they have a
// low numerical rank. So their leading left singular vectors lose next to nothing.
func fold(memory int, rule linop.Spectrum, tables ...*polynomials) [][]float64 {
	rows := len(*tables[0])
	if memory == KeepAll || rows/2 < memory {
		return nil
	}
	weights := floats.MulTo(make([]float64, len(rule.Nodes)), rule.Weights, rule.Nodes)
	weighted, gram, sum := make([]float64, len(weights)), mat.NewSymDense(rows, nil), mat.NewSymDense(rows, nil)
	for _, table := range tables {
		for a, row := range *table {
			floats.MulTo(weighted, weights, row)
			for b, other := range (*table)[:a+1] {
				gram.SetSym(a, b, floats.Dot(weighted, other))
			}
		}
		if scale := 1 / gram.Trace(); !math.IsInf(scale, 0) {
			gram.ScaleSym(scale, gram)
			sum.AddSym(sum, gram)
		}
	}
	var eigen mat.EigenSym
	if !finite(mat.Sum(sum)) || !eigen.Factorize(sum, true) {
		return nil // γ is not finite either, which the loop reports
	}
	var vectors mat.Dense
	eigen.VectorsTo(&vectors)
	kept := make([][]float64, memory)
	for k := range kept {
		kept[k] = mat.Col(nil, rows-1-k, &vectors)
	}
	for _, table := range tables {
		recombine(*table, kept)
		*table = (*table)[:memory]
	}
	return kept
}

// recombine overwrites the first len(weights) vectors, the k-th by
// Σ weights[k][τ]·vectors[τ]. It works in blocks, and so needs no further vector.
func recombine(vectors, weights [][]float64) {
	const block = 512
	sums := make([]float64, len(weights)*block)
	for from, n := 0, len(vectors[0]); from < n; from += block {
		to := min(from+block, n)
		clear(sums)
		for k, row := range weights {
			for tau, w := range row {
				floats.AddScaled(sums[k*block:][:to-from], w, vectors[tau][from:to])
			}
		}
		for k := range weights {
			copy(vectors[k][from:to], sums[k*block:])
		}
	}
}
