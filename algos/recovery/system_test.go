package recovery

import (
	"math/bits"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/warmstart/warmstart/internal/base/stream"
	"github.com/warmstart/warmstart/linop"
)

// Rows 2k and 2k + 1 are the same Hadamard pattern with its pixels shuffled, and one such pair is all ones.
func TestFoldsKeepTheMeanAndSplitNoTwins(t *testing.T) {
	const m, n = 80, 256
	for ones := range m / 2 {
		a, shuffled := mat.NewDense(m, n, nil), stream.New(uint64(ones), "pixels").Perm(n)
		a.Apply(func(i, j int, _ float64) float64 {
			return float64(1 - 2*(bits.OnesCount(uint((i/2^ones)&shuffled[j]))%2))
		}, a)
		s := Settings{Height: 16, Width: 16}
		ctx, budget := s.limit(t.Context(), 1)
		j, err := newJob(ctx, &counter{linop.NewDense(a), budget}, nil, s, new(progress))
		if err != nil {
			t.Fatal(err)
		}
		for _, fold := range j.split() {
			if slices.ContainsFunc(fold.aside, func(i int) bool { return i/2 == ones || !slices.Contains(fold.aside, i^1) }) {
				t.Fatalf("rows %v are set aside, and row %d measures the mean", fold.aside, 2*ones)
			}
		}
	}
}
