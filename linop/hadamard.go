package linop

import (
	"cmp"
	"math"
	"math/bits"
	"slices"

	"github.com/warmstart/warmstart/internal/base/dct"
)

// Hadamard keeps some rows of a Walsh–Hadamard transform, as a single-pixel
// camera does:
//
//	Ax = (H·(d ⊙ x))[rows]/√M,
//
// where H is Sylvester's N×N matrix of ±1 in natural order and d holds signs. For
// an image, H is the product of the transforms along its two axes.
//
// A product takes O(N log N) time and allocates nothing. The operator holds
// about 8N + 16M bytes, and is not safe for concurrent use.
type Hadamard struct {
	m, n int
	plan *dct.Walsh
}

// NewHadamard returns the given rows of the transform of length n, which is a
// power of two. The rows are distinct and count from 0; [RandomRows],
// [LowestSequencies] and [SequencyRow] choose them, and [Subset] repeats them.
// There are n signs, such as [RandomSigns], or nil for none. Message passing
// does badly without them. It keeps neither slice.
func NewHadamard(rows []int, n int, signs []float64) (*Hadamard, error) {
	if err := checkPowerOfTwo(1, n); err != nil {
		return nil, err
	}
	if err := cmp.Or(checkDistinctRows("Hadamard", rows, n), checkSigns("Hadamard", signs, n)); err != nil {
		return nil, err
	}
	h := &Hadamard{m: len(rows), n: n}
	h.plan = dct.NewWalsh(rows, n, signs, h.Gain())
	return h, nil
}

func checkPowerOfTwo(height, width int) error {
	if err := checkShape(height, width); err != nil {
		return err
	}
	if bits.OnesCount(uint(height*width)) == 1 {
		return nil
	}
	below := func(n int) int { return 1 << (bits.Len(uint(n)) - 1) }
	above := func(n int) int { return 1 << bits.Len(uint(n-1)) }
	if height == 1 {
		return errorf("a Hadamard transform needs a length that is a power of two, and %d is not; crop x to %d values or pad it to %d", width, below(width), above(width))
	}
	return errorf("a Hadamard transform needs sides that are powers of two, and the image is %d×%d; crop it to %d×%d or pad it to %d×%d",
		height, width, below(height), below(width), above(height), above(width))
}

// SequencyRow returns the row, in natural order, of the transform of length n
// that changes sign k times. It needs a power of two n, and 0 ≤ k < n.
func SequencyRow(k, n int) (int, error) {
	if err := checkPowerOfTwo(1, n); err != nil {
		return 0, err
	}
	if k < 0 || k >= n {
		return 0, errorf("no Hadamard row of length %d has sequency %d; sequencies count from 0, and the last is %d", n, k, n-1)
	}
	return sequencyRow(k, n), nil
}

// sequencyRow reverses the bits of k's Gray code.
func sequencyRow(k, n int) int {
	return int(bits.Reverse32(uint32(k^k>>1)) >> (32 - bits.TrailingZeros(uint(n))))
}

// LowestSequencies returns, in natural order's numbers, the m Hadamard rows whose
// patterns change sign least often along the two axes together, the smoothest
// first. Among equals, fewer changes from top to bottom come first. A vector has
// height 1.
func LowestSequencies(m, height, width int) ([]int, error) {
	if err := cmp.Or(checkPowerOfTwo(height, width), checkChoice(m, height, width)); err != nil {
		return nil, err
	}
	rows := make([]int, 0, m)
	for sum := 0; len(rows) < m; sum++ {
		for down := max(sum-width+1, 0); down <= min(sum, height-1) && len(rows) < m; down++ {
			rows = append(rows, sequencyRow(down, height)*width+sequencyRow(sum-down, width))
		}
	}
	return rows, nil
}

// Dims returns M and N.
func (h *Hadamard) Dims() (m, n int) { return h.m, h.n }

// Gain returns 1/√M, the factor on H that makes tr(AAᵀ)/N = 1. Multiply
// measurements that were made with patterns of ±1 by it.
func (h *Hadamard) Gain() float64 { return 1 / math.Sqrt(float64(h.m)) }

// Apply sets dst to Ax.
func (h *Hadamard) Apply(dst, x []float64) {
	checkLengths(h, dst, x)
	h.plan.Forward(dst, x)
}

// Adjoint sets dst to Aᵀy.
func (h *Hadamard) Adjoint(dst, y []float64) {
	checkLengths(h, y, dst)
	h.plan.Transpose(dst, y)
}

// GramDiagonal implements [Orthogonal]. Every value is N/M.
func (h *Hadamard) GramDiagonal() []float64 {
	return slices.Repeat([]float64{float64(h.n) / float64(h.m)}, h.m)
}
