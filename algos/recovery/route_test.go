package recovery_test

import (
	"testing"

	"github.com/warmstart/warmstart/algos/recovery"
	"github.com/warmstart/warmstart/linop"
)

// fourierRows draws frequencies of a side×side image, mostly low ones.
func fourierRows(t *testing.T, m int, seed uint64) linop.Operator {
	t.Helper()
	kept, err := linop.VariableMask(m, side, side, random(seed, "mask"))
	must(t, err)
	a, err := linop.NewFourier(linop.FourierSettings{Height: side, Width: side, X: linop.Complex, Mask: kept})
	must(t, err)
	return a
}

func TestStarsUnderAStructuredMatrix(t *testing.T) {
	var gains []float64
	for seed := range uint64(3) {
		x, s := make([]float64, 2*pixels), image
		for j, v := range sparse(pixels, 12, seed) {
			x[2*j] = 1e3 * v * v
		}
		a := fourierRows(t, pixels/3, seed)
		y, _ := measure(a, x, 40)
		s.X, s.Y, s.MaxBytes = linop.Complex, linop.Complex, 1
		chosen := run(t, a, y, x, s)
		s.Method = recovery.Lasso
		gains = append(gains, run(t, a, y, x, s).db-chosen.db)
	}
	if median(gains) < 2 {
		t.Errorf("the gains over the lasso are %.1f dB", gains)
	}
}
