package algos

import "slices"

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

func (a *archive) newest() []float64 { return a.vectors[len(a.vectors)-1] }

// keep forgets all but the newest count vectors.
func (a *archive) keep(count int) {
	old := max(len(a.vectors)-count, 0)
	a.spare = append(a.spare, a.vectors[:old]...)
	a.vectors = slices.Delete(a.vectors, 0, old)
}

// fold replaces the vectors by the given combinations of them.
func (a *archive) fold(weights [][]float64) {
	recombine(a.vectors, weights)
	a.spare = append(a.spare, a.vectors[len(weights):]...)
	a.vectors = a.vectors[:len(weights)]
}
