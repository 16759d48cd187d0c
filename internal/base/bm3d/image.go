package bm3d

import (
	"context"
	"math"
)

// headroom is the largest magnitude of a loaded pixel. The square of a sum
// over a whole group of such pixels still fits a float32.
const headroom = 0x1p40

// load fills d.noisy with src divided by a unit, and returns the unit, or NaN
// if src is not finite. The unit is σ unless that leaves too little headroom,
// so float32 limits the precision but not the scale of an image.
func (d *Denoiser) load(ctx context.Context, src []float64, sigma float64) (float64, error) {
	peak, err := d.loadIn(ctx, src, sigma)
	switch {
	case !(peak <= math.MaxFloat64):
		return math.NaN(), err
	case peak/headroom > sigma:
		_, err = d.loadIn(ctx, src, peak/headroom)
		return peak / headroom, err
	}
	return sigma, err
}

// loadIn fills d.noisy with src/unit, mirrored into the padding, and returns
// the largest magnitude in src.
func (d *Denoiser) loadIn(ctx context.Context, src []float64, unit float64) (float64, error) {
	for _, w := range d.workers {
		w.peak = 0
	}
	err := d.eachRow(ctx, d.rows, func(w *worker, y int) {
		row := d.noisy[y*d.stride:][:d.cols]
		w.peak = max(w.peak, d.kernels.narrow(row[:d.width], src[mirror(y, d.height)*d.width:], 1/unit))
		for x := d.width; x < d.cols; x++ {
			row[x] = row[mirror(x, d.width)]
		}
	})
	peak := 0.0
	for _, w := range d.workers {
		peak = max(peak, w.peak)
	}
	return peak, err
}

// mirror reflects i ≥ 0 into 0…n−1.
func mirror(i, n int) int {
	i %= 2 * n
	return min(i, 2*n-1-i)
}

// merge leaves in w.num the estimate of row y, from the sums of all strips.
func (d *Denoiser) merge(w *worker, y int) {
	clear(w.num)
	clear(w.den)
	for i := range d.strips {
		s := &d.strips[i]
		d.kernels.add(w.num[s.left:][:s.width], s.num[y*s.width:])
		d.kernels.add(w.den[s.left:][:s.width], s.den[y*s.width:])
	}
	d.kernels.divide(w.num[:d.cols], w.den)
}

func (d *Denoiser) storePilot(w *worker, y int) {
	d.merge(w, y)
	copy(d.pilot[y*d.stride:], w.num)
}
