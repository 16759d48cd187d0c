package arrayio

import "slices"

// Want says what the caller needs from a file. It picks among the arrays of a
// .npz or .mat file, and settles some ambiguities of text.
type Want int

// The kinds of array that a caller can ask for.
const (
	Matrix Want = iota // prefers an array with several rows and columns
	Vector             // accepts only one row or one column
	Any
)

// Options says what a caller can use. Anything else is refused with its cure.
type Options struct {
	Want    Want
	Complex bool // accepts complex values
	Layers  bool // accepts three dimensions
	Dense   bool // holds a sparse array in full
	Colour  bool // reads a colour picture as H×W×3, and not as grey
	Points  bool // takes text of two columns, or under a header, as data even where it counts 0, 1, 2
	// Note, if it is set, is told what a successful Read skipped, converted or had
	// to assume. Each text is a line that starts with the file's name.
	Note func(text string)
	// Require, if it is set, is asked before each large allocation, with all
	// the memory that the file will then have taken. Its error ends the reading.
	Require func(bytes float64, work string) error
}

// request is one call of Read.
type request struct {
	Options
	name  string  // of the array in its file, or empty
	taken float64 // bytes
}

// reserve must precede every allocation whose size comes from the file.
func (r *request) reserve(bytes float64) {
	if r.taken += bytes; r.Require != nil {
		must(r.Require(r.taken, "reading it"))
	}
}

func (r *request) newValues(n int) []float64 {
	r.reserve(8 * float64(n))
	return newValues(n)
}

func (r *request) newIndices(n int) []int32 {
	r.reserve(4 * float64(n))
	return make([]int32, n)
}

// newArray returns an array that lacks only its values, if the caller can use
// it. Past two dimensions it drops the sides of length 1, as in a batch of one
// or an image with one channel.
func (r *request) newArray(s shape, isComplex bool) *Array {
	sides := s
	if len(sides) > 2 {
		sides = s.squeezed()
	}
	switch {
	case isComplex && !r.Complex:
		failf("the values are complex, and only real ones can be used here; save the real part, or the real system [Re −Im; Im Re]")
	case slices.Contains(s, 0):
		failf("the array is empty (%v)", s)
	case len(sides) > 2 && !r.Layers:
		failf("the array has %d dimensions (%v); save a matrix or a vector", len(s), s)
	case len(sides) > 3:
		failf("the array has %d dimensions (%v); reshape it to at most three", len(s), s)
	}
	sides = slices.Concat(sides, shape{1, 1, 0}[len(sides):])
	return &Array{Rows: sides[0], Cols: sides[1], Layers: sides[2], Flat: len(s) == 1, Complex: isComplex}
}
