package recovery

import (
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/warmstart/warmstart/internal/base/stream"
	"github.com/warmstart/warmstart/linop"
)

// Rows 2k and 2k + 1 are the same random pattern, and those of the first tenth have a mean.
func TestFoldsKeepTheMeanAndSplitNoTwins(t *testing.T) {
	const m, n = 160, 256
	a, rng := mat.NewDense(m, n, nil), stream.New(0, "patterns")
	for i := 0; i < m; i += 2 {
		if stream.Gaussian(a.RawRowView(i), rng); i < m/10 {
			floats.AddConst(0.35, a.RawRowView(i))
		}
		a.SetRow(i+1, a.RawRowView(i))
	}
	s := Settings{Height: 16, Width: 16}
	ctx, budget := s.limit(t.Context(), 1)
	j, err := newJob(ctx, &counter{linop.NewDense(a), budget}, nil, s, new(progress))
	if err != nil {
		t.Fatal(err)
	}
	folds, _ := j.split()
	for _, fold := range folds {
		if slices.ContainsFunc(fold.aside, func(i int) bool { return i < m/10 || !slices.Contains(fold.aside, i^1) }) {
			t.Errorf("rows %v are set aside", fold.aside)
		}
	}
	if len(folds) < 2 {
		t.Errorf("there are %d folds", len(folds))
	}
}
