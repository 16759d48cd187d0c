package recovery

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/warmstart/warmstart/internal/base/stream"
	"github.com/warmstart/warmstart/linop"
)

// blindColumns lists the single entries of x that y cannot decide. No row set
// aside shows an error in them, and they are too few for a sample to find.
type blindColumns struct {
	// faint columns leave hardly a trace in y, as one that an intercept has
	// cancelled. Twins are multiples of one another.
	faint []int
	twins [][2]int
}

// findBlindColumns compares the columns by their products with a few random vectors.
func findBlindColumns(ctx context.Context, a linop.Operator) (b blindColumns, _ error) {
	const (
		// So many probes put a usual column under the share faint of the mean energy once in 10⁸ times.
		probes, faint = 24, 0.1
		// Twins agree to float32's rounding in all of the probes that are kept.
		kept, rounding = 4, 1e-5
	)
	m, n := a.Dims()
	u, back, energy, sketch := make([]float64, m), make([]float64, n), make([]float64, n), make([][kept]float64, n)
	rng := stream.New(0, "columns")
	for k := 0; k < probes && ctx.Err() == nil; k++ {
		a.Adjoint(back, stream.Gaussian(u, rng))
		for j, v := range back {
			if energy[j] += v * v; k < kept {
				sketch[j][k] = v
			}
		}
	}
	var seen []int
	limit := faint * floats.Sum(energy) / float64(n)
	for j := range n {
		if energy[j] <= limit {
			b.faint = append(b.faint, j)
			continue
		}
		floats.Scale(1/math.Copysign(math.Sqrt(energy[j]), sketch[j][0]), sketch[j][:])
		seen = append(seen, j)
	}
	slices.SortStableFunc(seen, func(i, j int) int { return cmp.Compare(sketch[i][0], sketch[j][0]) })
	for k := 1; k < len(seen); k++ {
		if i, j := seen[k-1], seen[k]; floats.Distance(sketch[i][:], sketch[j][:], 2) < rounding {
			b.twins = append(b.twins, [2]int{min(i, j), max(i, j)})
		}
	}
	return b, ctx.Err()
}

// doubt says which entries of an estimate may be far off unnoticed, if any may.
func (b blindColumns) doubt(x []float64, field linop.Field) string {
	// Between twins that are both nearly zero there is nothing to share out.
	least := 0.1 * math.Sqrt(meanSquare(x))
	for _, pair := range b.twins {
		if math.Abs(x[pair[0]])+math.Abs(x[pair[1]]) > least {
			return fmt.Sprintf("columns %d and %d of A (from 0) are alike, so y cannot tell those entries of x apart", pair[0]/field.Parts(), pair[1]/field.Parts())
		}
	}
	if b.faint == nil {
		return ""
	}
	more := ""
	if count := len(b.faint)/field.Parts() - 1; count > 0 {
		more = fmt.Sprintf(" and %d more", count)
	}
	return fmt.Sprintf("y tells almost nothing of entry %d of x (from 0)%s, so the error may be far larger there: A's column is nearly zero, or is lost in an intercept or in A's mean", b.faint[0]/field.Parts(), more)
}
