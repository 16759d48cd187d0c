package dct

import (
	"math/cmplx"

	"github.com/warmstart/warmstart/internal/base/parallel"
)

// chirp computes a DCT of any length N by Bluestein's convolution.
//
// Makhoul's reordering v of x (the even places, then the odd ones backwards)
// gives Σ x[n]·cos((2n+1)θ) = Re(exp(−iθ)·V[k]), where θ = πk/2N and V is the DFT
// of v. With c_j = exp(−iπj²/N),
//
//	V[k] = c_k · Σ_j v_j·c_j·conj(c_{k−j}).
//
// V[N−k] is the conjugate of V[k], so k need not pass N/2, and a cyclic
// convolution of length 3N/2 is enough. Value j lies in lane j mod 4 of element
// j/4, which makes the convolution a 4×4 Toeplitz product at each frequency.
//
// The transpose is the same convolution with input and output both reversed.
type chirp struct {
	*fft
	inputs   []complex128 // c_j times the sign of v_j
	response []toeplitz   // the transform of conj(c), laid out as z is
	outputs  []chirpOutput

	x                                                          []float64           // the long vector, during a product
	loadTask, forwardTask, filterTask, backwardTask, storeTask func(worker, i int) // bound once, to spare an allocation
}

// A chirpOutput is Re(weight·u), for the value u of the convolution at one
// place. A place is an index in z times lanes, plus a lane.
type chirpOutput struct {
	weight          complex128
	place, reversed uint32
}

// chirpLen returns the number of elements for a DCT of length n.
func chirpLen(n int) int { return quickLen((n + n/2 + lanes - 1) / lanes) }

func newChirp(signs []float64, rows []int, gains []float64, f *fft) *chirp {
	n := len(signs)
	c := &chirp{fft: f, inputs: make([]complex128, n), outputs: make([]chirpOutput, len(rows))}
	c.loadTask, c.forwardTask, c.filterTask = c.loadStrip, c.onlyForward, c.filterRow
	c.backwardTask, c.storeTask = c.onlyBackward, c.storeStrip

	w, period := newRoots(4*int64(n)), 2*int64(n)
	for j := range int64(n) {
		c.inputs[j] = w.at(2 * (j * j % period))
	}
	c.setResponse()
	for i, row := range rows {
		weight := w.at(int64(row)) * complex(gains[i]*orthonormal(row, n), 0)
		k := row
		if k > n/2 {
			k, weight = n-k, cmplx.Conj(weight)
		}
		c.outputs[i] = chirpOutput{weight * c.inputs[k], c.place(k), c.place(n - 1 - k)}
	}
	for j := range c.inputs {
		c.inputs[j] = scale(signs[source(j, n)], c.inputs[j])
	}
	return c
}

// source returns the place in x of v_j.
func source(j, n int) int { return min(2*j, 2*(n-j)-1) }

func (c *chirp) place(j int) uint32 { return uint32(c.index(j/lanes)*lanes + j%lanes) }

func (c *chirp) add(place uint32, v complex128) {
	e, l := &c.z[place/lanes], int(place%lanes)
	e.set(l, e.at(l)+v)
}

// setResponse transforms conj(c_j) for j from 1−N to N/2, while c.inputs is c.
func (c *chirp) setResponse() {
	n, l := len(c.inputs), c.rows*c.cols
	norm := 1 / float64(l)
	for j, v := range c.inputs {
		if j <= n/2 {
			c.add(c.place(j), scale(norm, cmplx.Conj(v)))
		}
		if j > 0 {
			c.add(c.place(l*lanes-j), scale(norm, cmplx.Conj(v)))
		}
	}
	for i := range c.strips() {
		c.runStrip(forward, c.strip(i))
	}
	for r := range c.rows {
		c.runRow(forward, r)
	}
	for s := range c.rows * c.segments {
		c.runSegment(forward, s, &preview{})
	}
	c.response = make([]toeplitz, len(c.z))
	w := newRoots(int64(l))
	for k, at := range c.positions() {
		e, h := &c.z[at], &c.response[at]
		h.set(lanes-1, e.at(0))
		delay := w.at(int64(k)) // a lag of d−4 is a lag of d, one element later
		for d := 1; d < lanes; d++ {
			h.set(lanes-1+d, e.at(d))
			h.set(d-1, delay*e.at(d))
		}
	}
}

func (c *chirp) forward(dst, x []float64, workers int) {
	c.x = x
	parallel.For(workers, c.strips(), c.loadTask)
	c.x = nil
	parallel.For(workers, c.rows, c.filterTask)
	parallel.For(workers, c.strips(), c.backwardTask)
	for i, o := range c.outputs {
		dst[i] = real(o.weight * c.z[o.place/lanes].at(int(o.place%lanes)))
	}
}

func (c *chirp) transpose(dst, y []float64, workers int) {
	clear(c.z)
	for i, o := range c.outputs {
		c.add(o.reversed, scale(y[i], o.weight))
	}
	parallel.For(workers, c.strips(), c.forwardTask)
	parallel.For(workers, c.rows, c.filterTask)
	c.x = dst
	parallel.For(workers, c.strips(), c.storeTask)
	c.x = nil
}

func (c *chirp) strips() int { return (c.cols + c.width - 1) / c.width }

func (c *chirp) strip(i int) columns { return columns{i * c.width, min((i+1)*c.width, c.cols)} }

func (c *chirp) onlyForward(_, i int) { c.runStrip(forward, c.strip(i)) }

func (c *chirp) onlyBackward(_, i int) { c.runStrip(backward, c.strip(i)) }

// filterRow does the middle of the convolution, which stays within row r.
func (c *chirp) filterRow(_, r int) {
	c.runRow(forward, r)
	for s := r * c.segments; s < (r+1)*c.segments; s++ {
		response := c.response[c.index(s*c.length):][:c.length]
		var next preview
		expect(&next, response)
		c.runSegment(forward, s, &next)
		c.filter(c.segment(s), response)
		if r+1 < c.rows {
			expect(&next, c.segment(s+c.segments))
		}
		c.runSegment(backward, s, &next)
	}
	c.runRow(backward, r)
}

// loadStrip fills strip i with v·c, padded with zeros, and starts its transform.
func (c *chirp) loadStrip(_, i int) {
	s := c.strip(i)
	x, n := c.x, len(c.x)
	for r := range c.rows {
		z := c.row(r)[s.lo:s.hi]
		first := min((r*c.cols+s.lo)*lanes, n)
		clear(z[min((n-first)/lanes, len(z)):])
		for p, w := range c.inputs[first:min(first+len(z)*lanes, n)] {
			z[p/lanes].set(p%lanes, scale(x[source(first+p, n)], w))
		}
	}
	c.runStrip(forward, s)
}

// storeStrip ends the transform of strip i and writes its share of x.
func (c *chirp) storeStrip(_, i int) {
	s := c.strip(i)
	c.runStrip(backward, s)
	x, n := c.x, len(c.x)
	for r := range c.rows {
		z := c.row(r)[s.lo:s.hi]
		last := n - 1 - (r*c.cols+s.lo)*lanes
		for p := range min(len(z)*lanes, last+1) {
			x[source(last-p, n)] = real(c.inputs[last-p] * z[p/lanes].at(p%lanes))
		}
	}
}
