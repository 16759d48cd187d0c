// Package stream derives independent random streams from one seed.
package stream

import (
	"crypto/sha256"
	"encoding/binary"
	"math/rand/v2"
)

// Seed derives the seed of a named purpose. Naming streams, rather than
// drawing them in turn, keeps each one the same whichever others are in use.
func Seed(seed uint64, purpose string) uint64 {
	sum := sha256.Sum256(append(binary.LittleEndian.AppendUint64(nil, seed), purpose...))
	return binary.LittleEndian.Uint64(sum[:])
}

// New returns the stream of a named purpose.
func New(seed uint64, purpose string) *rand.Rand {
	first := Seed(seed, purpose)
	return rand.New(rand.NewPCG(first, Seed(first, purpose)))
}

// Gaussian fills dst with standard normal values and returns it.
func Gaussian(dst []float64, rng *rand.Rand) []float64 {
	for i := range dst {
		dst[i] = rng.NormFloat64()
	}
	return dst
}
