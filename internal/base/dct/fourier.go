package dct

import (
	"math"
	"unsafe"

	"github.com/warmstart/warmstart/internal/base/parallel"
)

// Fourier is the map x → gain·F(w ⊙ x)[mask], for each of some weights w in turn,
// where F is the unitary two-dimensional DFT. Complex values are interleaved. It
// holds its workspace, and is not safe for concurrent use.
//
// Rows are transformed four at a time, one to a lane. Their values then move to
// strips of four columns, which are transformed in the same way. A column from
// which nothing is kept is in no strip.
type Fourier struct {
	height, width int
	complexX      bool
	weights       []Weights
	gain          float64
	across, down  *batch

	columns [][lanes]int32 // for each strip, where its columns lie in the transformed rows
	strips  []element
	pitch   int         // from one strip to the next: odd, to spread a row over the cache's sets
	band    int         // the strips that are transformed before their samples are taken
	samples [][]sample  // for each band
	rows    [][]element // four rows of x, for each worker

	// These are set during a product.
	x []float64
	y []complex128
	w Weights

	loadTask, gatherTask, scatterTask, storeTask func(worker, i int) // bound once, to spare an allocation
}

// A sample is output number index, whose real part is value number place of its
// band. If index has the bit mirrored set, the output is the conjugate of that.
type sample struct{ place, index uint32 }

const (
	mirrored = 1 << 31
	// bandLen is the most elements in a band, which the second-level cache holds.
	// A wider band writes longer runs of the output.
	bandLen = 4200
)

// NewFourier returns the map for an image of up to MaxLen entries, and a mask of
// its shape. There is one set of signs, or any number of patterns. It keeps the weights.
func NewFourier(height, width int, mask []bool, complexX bool, weights []Weights, gain float64) *Fourier {
	if width == 1 { // the same transform, with no strip to fill
		height, width = width, height
	}
	k := fastestKernels()
	f := &Fourier{
		height: height, width: width, complexX: complexX, weights: weights, gain: gain / math.Sqrt(float64(len(mask))),
		across: newBatch(width, k), down: newBatch(height, k),
	}
	f.loadTask, f.gatherTask, f.scatterTask, f.storeTask = f.load, f.gather, f.scatter, f.store
	f.SetWorkers(1)
	f.pitch = f.down.size | 1
	f.band = max(bandLen/f.pitch, 1)
	f.placeSamples(mask)
	f.strips = make([]element, len(f.columns)*f.pitch)
	return f
}

// placeSamples chooses the columns, and finds each kept frequency in them.
func (f *Fourier) placeSamples(mask []bool) {
	// A real input has conjugate values at k and −k, so half the columns serve.
	isReal := !f.complexX && f.weights[0].Pattern == nil
	forEach := func(do func(row, col int, index uint32)) {
		index := uint32(0)
		for i, kept := range mask {
			if !kept {
				continue
			}
			if row, col := i/f.width, i%f.width; isReal && 2*col > f.width {
				do((f.height-row)%f.height, f.width-col, index|mirrored)
			} else {
				do(row, col, index)
			}
			index++
		}
	}
	counts := make([]int, f.width)
	forEach(func(_, col int, _ uint32) { counts[col]++ })

	slots, used := make([]int, f.width), 0
	var perBand []int
	for col, count := range counts {
		if count == 0 {
			continue
		}
		if used%lanes == 0 { // a lane that stays unused gets a spare element, after the row
			spare := int32(f.across.size)
			f.columns = append(f.columns, [lanes]int32{spare, spare, spare, spare})
		}
		if used%(lanes*f.band) == 0 {
			perBand = append(perBand, 0)
		}
		f.columns[used/lanes][used%lanes], slots[col] = f.across.at[col], used
		perBand[len(perBand)-1] += count
		used++
	}
	for _, count := range perBand {
		f.samples = append(f.samples, make([]sample, 0, count))
	}
	forEach(func(row, col int, index uint32) {
		strip, lane := slots[col]/lanes, slots[col]%lanes
		place := (strip%f.band*f.pitch+int(f.down.at[row]))*lineLen + lane
		f.samples[strip/f.band] = append(f.samples[strip/f.band], sample{uint32(place), index})
	})
}

// SetWorkers lets one product use up to n goroutines. No result depends on n.
func (f *Fourier) SetWorkers(n int) {
	f.rows = make([][]element, max(min(n, 2*f.height*f.width/lenPerWorker, f.height/lanes), 1))
	for worker := range f.rows {
		f.rows[worker] = make([]element, f.across.size+1)
	}
}

// Forward sets dst to the map's value at x.
func (f *Fourier) Forward(dst, x []float64) { f.run(forward, x, dst) }

// Transpose sets dst to the transposed map's value at y.
func (f *Fourier) Transpose(dst, y []float64) {
	if f.weights[0].Pattern != nil {
		clear(dst)
	}
	f.run(backward, dst, y)
}

func (f *Fourier) run(dir direction, x, y []float64) {
	each, workers, groups := len(y)/len(f.weights), len(f.rows), (f.height+lanes-1)/lanes
	for k, w := range f.weights {
		f.x, f.y, f.w = x, pairs(y[k*each:][:each]), w
		if dir == forward {
			parallel.For(workers, groups, f.loadTask)
			parallel.For(workers, len(f.samples), f.gatherTask)
		} else {
			parallel.For(workers, len(f.samples), f.scatterTask)
			parallel.For(workers, groups, f.storeTask)
		}
	}
	f.x, f.y = nil, nil
}

// load transforms a group of four rows of x, and puts them in the strips.
func (f *Fourier) load(worker, group int) {
	z, top := f.rows[worker], group*lanes
	rows := min(lanes, f.height-top)
	if rows < lanes {
		clear(z)
	}
	for l := range rows {
		f.w.load(z[:f.width], l, f.x, f.complexX, (top+l)*f.width)
	}
	f.across.run(forward, z[:f.across.size])
	for i, at := range f.columns {
		a, b, c, d := &z[at[0]], &z[at[1]], &z[at[2]], &z[at[3]]
		strip := f.strips[i*f.pitch+top:][:rows]
		for l := range strip {
			e := &strip[l]
			l &= lanes - 1
			e[0], e[1], e[2], e[3] = a[l], b[l], c[l], d[l]
			e[4], e[5], e[6], e[7] = a[lanes+l], b[lanes+l], c[lanes+l], d[lanes+l]
		}
	}
}

// store is the transpose of load.
func (f *Fourier) store(worker, group int) {
	z, top := f.rows[worker], group*lanes
	rows := min(lanes, f.height-top)
	clear(z)
	for i, at := range f.columns {
		a, b, c, d := &z[at[0]], &z[at[1]], &z[at[2]], &z[at[3]]
		strip := f.strips[i*f.pitch+top:][:rows]
		for l := range strip {
			e := &strip[l]
			l &= lanes - 1
			a[l], b[l], c[l], d[l] = e[0], e[1], e[2], e[3]
			a[lanes+l], b[lanes+l], c[lanes+l], d[lanes+l] = e[4], e[5], e[6], e[7]
		}
	}
	f.across.run(backward, z[:f.across.size])
	for l := range rows {
		f.w.store(z[:f.width], l, f.x, f.complexX, (top+l)*f.width)
	}
}

// bandAt returns the strips of a band.
func (f *Fourier) bandAt(i int) []element {
	size := f.band * f.pitch
	return f.strips[i*size : min((i+1)*size, len(f.strips))]
}

// runBand transforms the strips of band i.
func (f *Fourier) runBand(dir direction, i int) {
	for z := f.bandAt(i); len(z) > 0; z = z[f.pitch:] {
		f.down.run(dir, z[:f.down.size])
	}
}

// gather transforms band i, and takes its samples.
func (f *Fourier) gather(_, i int) {
	z, y, gains := values(f.bandAt(i)), f.y, [2]float64{f.gain, -f.gain}
	f.runBand(forward, i)
	for _, s := range f.samples[i] {
		y[s.index%mirrored] = complex(gains[0]*z[s.place], gains[s.index/mirrored]*z[s.place+lanes])
	}
}

// scatter is the transpose of gather.
func (f *Fourier) scatter(_, i int) {
	z, y, gains := values(f.bandAt(i)), f.y, [2]float64{f.gain, -f.gain}
	clear(z)
	for _, s := range f.samples[i] {
		v := y[s.index%mirrored]
		z[s.place] += gains[0] * real(v)
		z[s.place+lanes] += gains[s.index/mirrored] * imag(v)
	}
	f.runBand(backward, i)
}

// values returns z's memory as numbers.
func values(z []element) []float64 { return unsafe.Slice(&z[0][0], len(z)*lineLen) }
