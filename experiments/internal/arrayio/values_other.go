//go:build !linux

package arrayio

func newValues(n int) []float64 { return make([]float64, n) }
