package algos

import (
	"slices"

	"gonum.org/v1/gonum/mat"
)

// history is a list of vectors with their inner products, which the offset
// turns into Ψ, the covariance of the errors s_τ − x.
type history struct {
	n       int         // N, which divides every inner product
	vectors [][]float64 // the residuals z_τ; in a prediction, the errors themselves
	gram    [][]float64 // its lower triangle, by rows
	offset  float64     // δ·v_w, the noise's part of a product of residuals
}

// push takes ownership of v.
func (h *history) push(v []float64) {
	h.vectors = append(h.vectors, v)
	row := make([]float64, len(h.vectors))
	for k, u := range h.vectors {
		row[k] = meanDot(u, v, h.n)
	}
	h.gram = append(h.gram, row)
}

// dropOldest forgets the first vector and returns it, for reuse.
func (h *history) dropOldest() []float64 {
	oldest := h.vectors[0]
	h.vectors, h.gram = slices.Delete(h.vectors, 0, 1), slices.Delete(h.gram, 0, 1)
	for k, row := range h.gram {
		h.gram[k] = row[1:]
	}
	return oldest
}

func (h *history) len() int { return len(h.vectors) }

func (h *history) psi(a, b int) float64 { return h.gram[max(a, b)][min(a, b)] - h.offset }

// newest returns ψ_{t,t}, which is v_q.
func (h *history) newest() float64 { return h.psi(h.len()-1, h.len()-1) }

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
