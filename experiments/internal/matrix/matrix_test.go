package matrix

import (
	"slices"
	"testing"

	"github.com/warmstart/warmstart/experiments/internal/arrayio"
	"github.com/warmstart/warmstart/linop"
)

func TestEveryStorageGivesTheSameProduct(t *testing.T) {
	// The matrices are [1 0; 0 0; 2 3] and [1+i 0; 0 0; 2 3−2i], and x is (2, 5) or (2+i, 5).
	rows, cols := []int32{0, 2, 2}, []int32{0, 0, 1}
	plain := []*arrayio.Array{
		{Rows: 3, Cols: 2, Data: []float64{1, 0, 0, 0, 2, 3}},
		{Rows: 3, Cols: 2, Entries: arrayio.Entries{Rows: rows, Cols: cols, Values: []float64{1, 2, 3}}},
	}
	paired := []*arrayio.Array{
		{Rows: 3, Cols: 2, Complex: true, Data: []float64{1, 1, 0, 0, 0, 0, 0, 0, 2, 0, 3, -2}},
		{Rows: 3, Cols: 2, Complex: true, Entries: arrayio.Entries{Rows: rows, Cols: cols, Values: []float64{1, 1, 2, 0, 3, -2}}},
	}
	xs := map[linop.Field][]float64{linop.Real: {2, 5}, linop.Complex: {2, 1, 5, 0}}
	for _, c := range []struct {
		arrays []*arrayio.Array
		x, y   linop.Field
		want   []float64
	}{
		{plain, linop.Real, linop.Real, []float64{2, 0, 19}},
		{plain, linop.Real, linop.Complex, []float64{2, 0, 0, 0, 19, 0}},
		{plain, linop.Complex, linop.Complex, []float64{2, 1, 0, 0, 19, 2}},
		{paired, linop.Real, linop.Complex, []float64{2, 2, 0, 0, 19, -10}},
		{paired, linop.Complex, linop.Complex, []float64{1, 3, 0, 0, 19, -8}},
	} {
		for _, array := range c.arrays {
			a, err := Operator(array, c.x, c.y)
			if err != nil {
				t.Fatal(err)
			}
			got := make([]float64, len(c.want))
			if a.Apply(got, xs[c.x]); !slices.Equal(got, c.want) {
				t.Errorf("%+v times %v is %v; want %v", array, xs[c.x], got, c.want)
			}
		}
	}
}
