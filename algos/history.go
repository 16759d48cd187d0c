package algos

import (
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// archive holds a vector of each iteration, or combinations of them, for γ to weigh.
type archive struct {
	vectors [][]float64
	spare   [][]float64 // forgotten, for reuse
}

// blank returns a vector of length n, with any contents, for the next push.
func (a *archive) blank(n int) []float64 {
	if len(a.spare) == 0 {
		return make([]float64, n)
	}
	v := a.spare[len(a.spare)-1]
	a.spare = a.spare[:len(a.spare)-1]
	return v
}

func (a *archive) push(v []float64) { a.vectors = append(a.vectors, v) }

func (a *archive) len() int { return len(a.vectors) }

func (a *archive) latest(count int) [][]float64 { return last(a.vectors, count) }

// keep forgets all but the newest count vectors.
func (a *archive) keep(count int) {
	old := max(len(a.vectors)-count, 0)
	a.spare = append(a.spare, a.vectors[:old]...)
	a.vectors = slices.Delete(a.vectors, 0, old)
}

// replace puts the given combinations of the vectors in their place.
func (a *archive) replace(weights [][]float64) {
	recombine(a.vectors, weights)
	a.spare = append(a.spare, a.vectors[len(weights):]...)
	a.vectors = a.vectors[:len(weights)]
}

// history is a list of vectors with their inner products, which the offset
// turns into Ψ, the covariance of the errors s_τ − x.
type history struct {
	archive             // the residuals z_τ; in a prediction, the errors themselves
	n       int         // N, which divides every inner product
	gram    [][]float64 // its lower triangle, by rows
	offset  float64     // δ·v_w, the noise's part of a product of residuals
}

// push takes ownership of v.
func (h *history) push(v []float64) {
	h.archive.push(v)
	row := make([]float64, h.len())
	for k, u := range h.vectors {
		row[k] = meanDot(u, v, h.n)
	}
	h.gram = append(h.gram, row)
}

// keep forgets all but the newest count vectors.
func (h *history) keep(count int) {
	old := max(h.len()-count, 0)
	h.archive.keep(count)
	h.spare = slices.Clone(last(h.spare, 1)) // a history that has been cut stays short
	h.gram = slices.Delete(h.gram, 0, old)
	for k, row := range h.gram {
		h.gram[k] = row[old:]
	}
}

func (h *history) psi(a, b int) float64 { return h.gram[max(a, b)][min(a, b)] - h.offset }

// vq returns ψ_{t,t}, the error variance of the newest estimate.
func (h *history) vq() float64 { return h.psi(h.len()-1, h.len()-1) }

// matrix returns Ψ over the newest size vectors.
func (h *history) matrix(size int) *mat.Dense {
	first := h.len() - size
	m := mat.NewDense(size, size, nil)
	for a := range size {
		for b := range size {
			m.Set(a, b, h.psi(first+a, first+b))
		}
	}
	return m
}

// form returns uᵀΨv, where u and v weigh the oldest vectors.
func (h *history) form(u, v []float64) float64 {
	sum := 0.0
	for a, ua := range u {
		for b, vb := range v {
			sum += ua * vb * h.psi(a, b)
		}
	}
	return sum
}

// estimates holds the s_τ of a run, or the combinations that they were folded into.
type estimates struct {
	archive
	shares   []float64   // of x in each vector; nil, which means ones, until the first fold
	nextFold [][]float64 // what the last linear step asked for
	unfolded [][]float64 // the latest s_τ as they were, in step with the latest residuals
}

// add stores s, and keeps that many recent estimates unfolded.
func (e *estimates) add(s []float64, recent int) {
	e.push(s)
	e.unfolded = append(e.unfolded, s)
	e.unfolded = slices.Delete(e.unfolded, 0, max(len(e.unfolded)-recent, 0))
	if e.folded() {
		e.shares = append(e.shares, 1)
	}
}

func (e *estimates) folded() bool { return e.shares != nil }

// gammaSum returns C = Σγ_τ. The weight of a folded vector stands for those of all
// the s_τ in it, and so counts by the vector's share of x.
func (e *estimates) gammaSum(gamma []float64) float64 {
	if !e.folded() {
		return floats.Sum(gamma)
	}
	return floats.Dot(gamma, last(e.shares, len(gamma)))
}

// fold carries out nextFold, if there is one. That overwrites the unfolded
// estimates, unless they are to be copied first.
func (e *estimates) fold(copyUnfolded bool) {
	if len(e.nextFold) == 0 {
		return
	}
	if copyUnfolded {
		for k, s := range e.unfolded {
			e.unfolded[k] = slices.Clone(s)
		}
	}
	if !e.folded() {
		e.shares = slices.Repeat([]float64{1}, e.len())
	}
	shares := make([]float64, len(e.nextFold))
	for k, weights := range e.nextFold {
		shares[k] = floats.Dot(weights, e.shares)
	}
	e.replace(e.nextFold)
	e.shares, e.nextFold = shares, nil
}
