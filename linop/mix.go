package linop

import "math/rand/v2"

// Mix returns QA, where the orthogonal Q is a random permutation, then random
// signs, then a DCT. QA has A's singular values, and rows of like norm, as
// quantized and clipped measurements need; those of a [FIJL] differ by κ. It
// keeps [KnownGram], and is not safe for concurrent use.
func Mix(a Operator, rng *rand.Rand) (Operator, error) {
	m, _ := a.Dims()
	order, err := RandomRows(m, m, rng)
	if err != nil {
		return nil, err
	}
	return compose(newFIJL(RandomSigns(m, rng), inOrder(m), 1), subset(a, order)), nil
}
