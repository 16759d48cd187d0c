package dct

import "math"

// Fourier is the map x → gain·F(weights ⊙ x)[mask], where F is the unitary
// two-dimensional DFT, with its workspace. Complex values are interleaved. It is
// not safe for concurrent use.
//
// Rows are transformed four at a time, one to a lane. Their values then move to
// strips of four columns, which are transformed in the same way. A column from
// which nothing is kept is in no strip.
type Fourier struct {
	height, width int
	parts         int // of an entry of x
	gain          float64
	across, down  *batch
	strips        []strip
	rows          [][]element // a worker's four rows
	team          team

	// These are set during a product.
	x, y    []float64
	weights Weights

	loadTask, gatherTask, scatterTask, storeTask func(int) // bound once, to spare an allocation
}

type strip struct {
	z       []element
	columns [lanes]int32 // where each lane's column lies in the transformed rows
	used    int          // lanes
	samples []sample
}

// A sample is output number index, which lies at place: an element times lanes, plus a lane.
type sample struct{ place, index uint32 }

// Weights multiply x, entry by entry. The zero value is all ones.
type Weights struct {
	Complex []complex128
	signs   []int8
}

// Signs returns the weights that are the given signs, or ones for nil.
func Signs(signs []float64) Weights {
	if signs == nil {
		return Weights{}
	}
	w := Weights{signs: make([]int8, len(signs))}
	for i, s := range signs {
		w.signs[i] = int8(s)
	}
	return w
}

func (w Weights) at(i int) complex128 {
	switch {
	case w.Complex != nil:
		return w.Complex[i]
	case w.signs != nil:
		return complex(float64(w.signs[i]), 0)
	}
	return 1
}

// NewFourier returns the map for an image of up to MaxLen entries, and a mask of
// its shape.
func NewFourier(height, width int, mask []bool, complexX bool, gain float64) *Fourier {
	if width == 1 { // the same transform, with no strip to fill
		height, width = width, height
	}
	k := fastestKernels()
	f := &Fourier{
		height: height, width: width, parts: 1, gain: gain / math.Sqrt(float64(len(mask))),
		across: newBatch(width, k), down: newBatch(height, k),
	}
	if complexX {
		f.parts = 2
	}
	f.loadTask, f.gatherTask, f.scatterTask, f.storeTask = f.load, f.gather, f.scatter, f.store
	f.team.init()
	f.SetWorkers(1)

	counts := make([]int, width)
	for i, kept := range mask {
		if kept {
			counts[i%width]++
		}
	}
	slots, used := make([]int, width), 0
	for col, count := range counts {
		if count == 0 {
			continue
		}
		if used%lanes == 0 {
			f.strips = append(f.strips, strip{})
		}
		s := &f.strips[used/lanes]
		s.columns[s.used], slots[col] = f.across.at[col], used
		s.used++
		used++
	}
	index := uint32(0)
	for i, kept := range mask {
		if kept {
			slot := slots[i%width]
			s := &f.strips[slot/lanes]
			s.samples = append(s.samples, sample{uint32(f.down.at[i/width])*lanes + uint32(slot%lanes), index})
			index++
		}
	}
	pitch := f.down.size | 1
	z := make([]element, len(f.strips)*pitch)
	for i := range f.strips {
		f.strips[i].z = z[i*pitch:][:f.down.size]
	}
	return f
}

// SetWorkers lets one product use up to n goroutines. No result depends on n.
func (f *Fourier) SetWorkers(n int) {
	f.team.size = max(min(n, 2*f.height*f.width/lenPerWorker, f.height/lanes), 1)
	for len(f.rows) < f.team.size {
		f.rows = append(f.rows, make([]element, f.across.size))
	}
}

// Forward sets dst to the map's value at x.
func (f *Fourier) Forward(dst, x []float64, w Weights) {
	f.x, f.y, f.weights = x, dst, w
	f.team.run(f.team.size, f.loadTask)
	f.team.run(f.team.size, f.gatherTask)
	f.x, f.y = nil, nil
}

// AddTranspose adds to dst the transposed map's value at y.
func (f *Fourier) AddTranspose(dst, y []float64, w Weights) {
	f.x, f.y, f.weights = dst, y, w
	f.team.run(f.team.size, f.scatterTask)
	f.team.run(f.team.size, f.storeTask)
	f.x, f.y = nil, nil
}

// share returns a worker's part of n things.
func (f *Fourier) share(worker, n int) (from, to int) {
	return worker * n / f.team.size, (worker + 1) * n / f.team.size
}

func (f *Fourier) load(worker int) {
	z := f.rows[worker]
	from, to := f.share(worker, (f.height+lanes-1)/lanes)
	for top := from * lanes; top < to*lanes; top += lanes {
		rows := min(lanes, f.height-top)
		clear(z)
		for l := range rows {
			for j := range f.width {
				i := (top+l)*f.width + j
				v := complex(f.x[f.parts*i], 0)
				if f.parts == 2 {
					v = complex(f.x[2*i], f.x[2*i+1])
				}
				z[j].set(l, v*f.weights.at(i))
			}
		}
		f.across.run(forward, z, &preview{})
		for i := range f.strips {
			s := &f.strips[i]
			for l := range rows {
				for c, col := range s.columns {
					s.z[top+l].set(c, z[col].at(l))
				}
			}
		}
	}
}

func (f *Fourier) store(worker int) {
	z := f.rows[worker]
	from, to := f.share(worker, (f.height+lanes-1)/lanes)
	for top := from * lanes; top < to*lanes; top += lanes {
		rows := min(lanes, f.height-top)
		clear(z)
		for i := range f.strips {
			s := &f.strips[i]
			for l := range rows {
				for c, col := range s.columns[:s.used] {
					z[col].set(l, s.z[top+l].at(c))
				}
			}
		}
		f.across.run(backward, z, &preview{})
		for l := range rows {
			for j := range f.width {
				i := (top+l)*f.width + j
				v := mulConj(z[j].at(l), f.weights.at(i))
				f.x[f.parts*i] += real(v)
				if f.parts == 2 {
					f.x[2*i+1] += imag(v)
				}
			}
		}
	}
}

func (f *Fourier) gather(worker int) {
	from, to := f.share(worker, len(f.strips))
	for _, s := range f.strips[from:to] {
		f.down.run(forward, s.z, &preview{})
		for _, o := range s.samples {
			v := scale(f.gain, s.z[o.place/lanes].at(int(o.place%lanes)))
			f.y[2*o.index], f.y[2*o.index+1] = real(v), imag(v)
		}
	}
}

func (f *Fourier) scatter(worker int) {
	from, to := f.share(worker, len(f.strips))
	for _, s := range f.strips[from:to] {
		clear(s.z)
		for _, o := range s.samples {
			s.z[o.place/lanes].set(int(o.place%lanes), scale(f.gain, complex(f.y[2*o.index], f.y[2*o.index+1])))
		}
		f.down.run(backward, s.z, &preview{})
	}
}
