package linop

import (
	"math"
	"math/cmplx"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/warmstart/warmstart/internal/base/dct"
)

// FourierSettings describes a [Fourier] operator. Its slices have one value for
// each of the Height·Width entries, row by row.
type FourierSettings struct {
	// Height and Width are x's, and may be any size. A vector has height 1.
	Height, Width int
	// X says whether x is real or complex. The measurements are always complex.
	X Field
	// Mask marks the frequencies that are kept, with frequency 0 first as in
	// NumPy's fft2; see [UniformMask] and [VariableMask]. Nil keeps them all.
	Mask []bool
	// Signs, each 1 or −1, multiply x first; see [RandomSigns]. Nil is none, but
	// message passing does badly with neither signs nor patterns.
	Signs []float64
	// Patterns multiply x too, and each gives its own set of measurements. They
	// are the masks of coded diffraction (see [RandomPhases]), or the
	// sensitivities of a scanner's coils. Nil is one pattern of ones.
	Patterns [][]complex128
}

// Fourier keeps some frequencies of the two-dimensional Fourier transform. In
// NumPy's terms, for each pattern p in turn,
//
//	Ax = gain · fft2(p * signs * x, norm="ortho")[mask],
//
// with real and imaginary parts interleaved. It has a [KnownGram] when there are
// no patterns. With patterns of modulus 1 it has one too if every frequency is kept,
// or if there is one pattern and x is complex.
//
// A product takes O(N log N) time for each pattern, and with one worker allocates
// nothing. It is fastest when neither side has a prime factor above 13. An image
// takes up to 18 bytes an entry, 16 more for each pattern, and 8 for each kept
// frequency. A side with a larger factor doubles the first figure, and a vector
// takes 120 to 250. A Fourier is not safe for concurrent use.
type Fourier struct {
	height, width int
	x             Field
	mask          []bool
	samples       int // for each pattern
	gain          float64
	plan          *dct.Fourier
	patterns      int  // 0 for none
	even          bool // Σ|p|² over the patterns is the same for every entry
}

// NewFourier returns the operator that s describes. It keeps none of the slices.
func NewFourier(s FourierSettings) (*Fourier, error) {
	if err := s.check(); err != nil {
		return nil, err
	}
	n := s.Height * s.Width
	f := &Fourier{height: s.Height, width: s.Width, x: s.X, mask: slices.Clone(s.Mask), patterns: len(s.Patterns), even: true}
	if f.mask == nil {
		f.mask = slices.Repeat([]bool{true}, n)
	}
	for _, kept := range f.mask {
		if kept {
			f.samples++
		}
	}
	energy := float64(n)
	if f.patterns > 0 {
		exposure := make([]float64, n)
		for _, pattern := range s.Patterns {
			for i, p := range pattern {
				exposure[i] += real(p * cmplx.Conj(p))
			}
		}
		energy, f.even = floats.Sum(exposure), slices.Min(exposure) >= (1-rounding)*slices.Max(exposure)
	}
	if !(energy > 0) || math.IsInf(energy, 0) {
		return nil, errorf("the squares of the Fourier patterns add up to %v; they must be finite, and not all zero", energy)
	}
	f.gain = float64(n) / math.Sqrt(float64(f.samples)) / math.Sqrt(energy)
	f.plan = dct.NewFourier(s.Height, s.Width, f.mask, s.X == Complex, s.weights(), f.gain)
	return f, nil
}

// weights returns the signs times each pattern, or the signs alone.
func (s FourierSettings) weights() []dct.Weights {
	signs := slices.Repeat([]int8{1}, s.Height*s.Width)
	for i, d := range s.Signs {
		signs[i] = int8(d)
	}
	if len(s.Patterns) == 0 {
		return []dct.Weights{{Signs: signs}}
	}
	weights := make([]dct.Weights, len(s.Patterns))
	for k, pattern := range s.Patterns {
		weights[k].Pattern = make([]complex128, len(signs))
		for i, p := range pattern {
			weights[k].Pattern[i] = p * complex(float64(signs[i]), 0)
		}
	}
	return weights
}

func (s FourierSettings) check() error {
	if err := checkShape(s.Height, s.Width); err != nil {
		return err
	}
	n := s.Height * s.Width
	if s.Mask != nil && len(s.Mask) != n {
		return errorf("the Fourier mask has %d values but x is %d×%d; give a mask of x's shape, with %d values", len(s.Mask), s.Height, s.Width, n)
	}
	if s.Mask != nil && !slices.Contains(s.Mask, true) {
		return errorf("the Fourier mask keeps none of its %d frequencies; mark those that were measured", n)
	}
	for k, p := range s.Patterns {
		if len(p) != n {
			return errorf("Fourier pattern %d has %d values but x is %d×%d; give patterns of x's shape, with %d values", k, len(p), s.Height, s.Width, n)
		}
	}
	return checkSigns("Fourier", s.Signs, n)
}

// Dims returns M, which is twice the number of complex measurements, and N.
func (f *Fourier) Dims() (m, n int) {
	return 2 * f.samples * max(f.patterns, 1), f.x.Parts() * len(f.mask)
}

// Gain returns the factor on the unitary transform that makes tr(AAᵀ)/N = 1.
// Multiply measurements that were made with that transform by it.
func (f *Fourier) Gain() float64 { return f.gain }

// Apply sets dst to Ax.
func (f *Fourier) Apply(dst, x []float64) {
	checkLengths(f, dst, x)
	f.plan.Forward(dst, x)
}

// Adjoint sets dst to Aᵀy.
func (f *Fourier) Adjoint(dst, y []float64) {
	checkLengths(f, y, dst)
	f.plan.Transpose(dst, y)
}

// SetWorkers implements [Parallel].
func (f *Fourier) SetWorkers(n int) { f.plan.SetWorkers(n) }

// GramEigen implements [Diagonalizable].
func (f *Fourier) GramEigen() (values []float64, vectors Operator) {
	switch m, n := f.Dims(); {
	case f.patterns == 0 && f.x == Real:
		return gramOfMultiples(f.realRows())
	case f.even && f.patterns <= 1 && f.x == Complex:
		return slices.Repeat([]float64{float64(n) / float64(m)}, m), nil
	case f.even && f.samples == len(f.mask):
		return gramOfFrame(f, 1)
	}
	return nil, nil
}

// realRows describes the rows for a real x. Frequencies k and −k share a cosine
// and, but for its sign, a sine, each of squared norm 1/2. Where k = −k the
// cosine has norm 1 and the sine is zero.
func (f *Fourier) realRows() []multiple {
	rows, half := make([]multiple, 0, 2*f.samples), f.gain/math.Sqrt2
	for k, kept := range f.mask {
		if !kept {
			continue
		}
		switch minus := (f.height-k/f.width)%f.height*f.width + (f.width-k%f.width)%f.width; {
		case k < minus:
			rows = append(rows, multiple{k, half}, multiple{minus, half})
		case k > minus:
			rows = append(rows, multiple{minus, half}, multiple{k, -half})
		default:
			rows = append(rows, multiple{k, f.gain}, multiple{k, 0})
		}
	}
	return rows
}
