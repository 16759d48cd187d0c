package linop

import "math/rand/v2"

// RandomSigns draws n values, each 1 or −1. Flipping the signs of x before a
// transform spreads it over all the rows, which message passing relies on.
func RandomSigns(n int, rng *rand.Rand) []float64 {
	signs := make([]float64, n)
	var bits uint64
	for i := range signs {
		if i%64 == 0 {
			bits = rng.Uint64()
		}
		signs[i] = 1 - 2*float64(bits&1)
		bits >>= 1
	}
	return signs
}

// RandomPhases draws n values, each 1, i, −1 or −i: a pattern for coded
// diffraction (see [FourierSettings]).
func RandomPhases(n int, rng *rand.Rand) []complex128 {
	phases := make([]complex128, n)
	for i := range phases {
		phases[i] = [...]complex128{1, 1i, -1, -1i}[rng.IntN(4)]
	}
	return phases
}

// RandomRows draws m distinct rows from 0 to n−1, in random order.
func RandomRows(m, n int, rng *rand.Rand) ([]int, error) {
	if err := checkChoice(m, 1, n); err != nil {
		return nil, err
	}
	return drawRows(m, n, rng), nil
}

// drawRows takes the first m steps of a Fisher–Yates shuffle.
func drawRows(m, n int, rng *rand.Rand) []int {
	pool := make([]int32, n)
	for i := range pool {
		pool[i] = int32(i)
	}
	rows := make([]int, m)
	for k := range rows {
		j := k + rng.IntN(n-k)
		rows[k], pool[j] = int(pool[j]), pool[k]
	}
	return rows
}

// inOrder returns 0 … n−1.
func inOrder(n int) []int {
	rows := make([]int, n)
	for i := range rows {
		rows[i] = i
	}
	return rows
}
