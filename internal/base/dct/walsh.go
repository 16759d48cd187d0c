package dct

import "slices"

// Walsh is the map x → gain·(H·(signs ⊙ x))[rows], where H is the Walsh–Hadamard
// transform in natural order. It holds its workspace, and is not safe for concurrent use.
//
// The transform is an FFT of radix 2 whose twiddles are all 1. It has one stage for
// each bit of an index, and the stages commute. Those of the two lowest bits, which
// would shuffle the lanes of a vector register, are taken for the kept rows alone.
type Walsh struct {
	kernels
	outputs []walshOutput // sorted by row, so that z is read in order
	weights [lanes][lanes]float64
	signs   []uint8
	sorted  []float64 // y, in the order of the outputs
	z       []element
}

type walshOutput struct{ row, index uint32 }

const (
	// shortestWalsh elements are one butterfly of radix 8. Padded with zeros, a
	// shorter transform is a corner of that one.
	shortestWalsh = 4
	// walshLeaf elements are finished stage by stage, in half of a first-level cache.
	walshLeaf = 256
)

// ones are the twiddles of a stage of radix 2 that is left over, with one or two blocks.
var ones = []complex128{1, 1}

// NewWalsh returns the map for distinct rows from 0 to n−1, where n is a power of
// two up to MaxLen, and for n signs or none. It keeps neither slice.
func NewWalsh(rows []int, n int, signs []float64, gain float64) *Walsh {
	elements, g := max(n/lineLen, shortestWalsh), gain
	w := &Walsh{
		kernels: fastestKernels(), sorted: make([]float64, len(rows)), signs: signBits(signs, elements), z: make([]element, elements),
		weights: [lanes][lanes]float64{{g, g, g, g}, {g, -g, g, -g}, {g, g, -g, -g}, {g, -g, -g, g}},
	}
	indexOf := slices.Repeat([]int32{-1}, n)
	for k, row := range rows {
		indexOf[row] = int32(k)
	}
	for row, k := range indexOf {
		if k >= 0 {
			w.outputs = append(w.outputs, walshOutput{uint32(row), uint32(k)})
		}
	}
	return w
}

// Forward sets dst, with one value a row, to the map's value at x.
func (w *Walsh) Forward(dst, x []float64) {
	z := values(w.z)
	if len(x) < len(z) {
		clear(z[copy(z, x):])
		x = z
	}
	w.transform(forward, w.z, x, w.signs)
	for _, o := range w.outputs {
		v, h := (*[lanes]float64)(z[o.row/lanes*lanes:]), &w.weights[o.row%lanes]
		dst[o.index] = (h[0]*v[0] + h[1]*v[1]) + (h[2]*v[2] + h[3]*v[3])
	}
}

// Transpose sets dst, of length n, to the transposed map's value at y.
func (w *Walsh) Transpose(dst, y []float64) {
	z := values(w.z)
	for k, o := range w.outputs { // in so short a loop, the waits for memory overlap
		w.sorted[k] = y[o.index]
	}
	clear(z)
	for k, o := range w.outputs {
		v, h, c := (*[lanes]float64)(z[o.row/lanes*lanes:]), &w.weights[o.row%lanes], w.sorted[k]
		v[0], v[1], v[2], v[3] = v[0]+c*h[0], v[1]+c*h[1], v[2]+c*h[2], v[3]+c*h[3]
	}
	if len(dst) < len(z) {
		w.transform(backward, w.z, z, w.signs)
		copy(dst, z)
	} else {
		w.transform(backward, w.z, dst, w.signs)
	}
}

// transform sets z to the transform of the signed values that x starts with, or
// applies the transpose. It goes depth first, so that most stages find their block in a cache.
func (w *Walsh) transform(dir direction, z []element, x []float64, signs []uint8) {
	switch leg := len(z) / 8; {
	case len(z) > walshLeaf:
		if dir == backward {
			w.hadamard8(values(z), leg*lineLen)
		}
		for i := 0; i < len(z); i += leg {
			w.transform(dir, z[i:i+leg], x[i*lineLen:], signs[i:])
		}
		if dir == forward {
			w.hadamard8(values(z), leg*lineLen)
		}
	case dir == forward:
		for i := range z {
			z[i].setSigned(line(x, i), signs[i])
		}
		w.finish(z)
	default:
		w.finish(z)
		for i := range z {
			line(x, i).setSigned(&z[i], signs[i])
		}
	}
}

// finish runs all the stages within z.
func (w *Walsh) finish(z []element) {
	v, leg := values(z), lanes
	for ; 8*leg <= len(v); leg *= 8 {
		w.hadamard8(v, leg)
	}
	for ; 2*leg <= len(v); leg *= 2 {
		w.forward(z, ones[:len(v)/(2*leg)], 2, leg/lineLen, leg/lineLen, new(preview).take(0, z))
	}
}

// hadamard8Go cuts z into blocks of eight legs, each of leg values, and applies the
// transform of length 8 across the legs of each block. leg is a multiple of lanes.
func hadamard8Go(z []float64, leg int) {
	for ; len(z) > 0; z = z[8*leg:] {
		for j := range leg {
			z0, z1, z2, z3 := &z[j], &z[j+leg], &z[j+2*leg], &z[j+3*leg]
			z4, z5, z6, z7 := &z[j+4*leg], &z[j+5*leg], &z[j+6*leg], &z[j+7*leg]
			a, b, c, d := *z0+*z1, *z0-*z1, *z2+*z3, *z2-*z3
			e, f, g, h := *z4+*z5, *z4-*z5, *z6+*z7, *z6-*z7
			a, b, c, d = a+c, b+d, a-c, b-d
			e, f, g, h = e+g, f+h, e-g, f-h
			*z0, *z1, *z2, *z3 = a+e, b+f, c+g, d+h
			*z4, *z5, *z6, *z7 = a-e, b-f, c-g, d-h
		}
	}
}
