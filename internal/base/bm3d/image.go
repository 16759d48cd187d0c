package bm3d

import (
	"context"
	"math"
	"slices"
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
	err := d.eachRow(ctx, d.rows, func(y int) {
		row := d.noisy[y*d.stride:][:d.cols]
		d.peaks[y] = narrow(row[:d.width], src[mirror(y, d.height)*d.width:], 1/unit)
		for x := d.width; x < d.cols; x++ {
			row[x] = row[mirror(x, d.width)]
		}
	})
	return slices.Max(d.peaks), err
}

// narrow sets dst to src·scale, and returns the largest magnitude in src, or NaN if it holds one.
func narrow(dst []float32, src []float64, scale float64) float64 {
	var peak uint64 // magnitudes sort as their bits do, and NaN comes last
	for i, v := range src[:len(dst)] {
		dst[i] = float32(v * scale)
		peak = max(peak, math.Float64bits(v)&^(1<<63))
	}
	return math.Float64frombits(peak)
}

// mirror reflects i ≥ 0 into 0…n−1.
func mirror(i, n int) int {
	i %= 2 * n
	return min(i, 2*n-1-i)
}

// merge sets dst to the estimate of row y times the unit. Each strip finishes the
// pixels that no later one reaches, and adds its other sums to those of the next.
func merge[T float32 | float64](dst []T, strips []strip, y int, unit T) {
	for i := range strips {
		s, end := &strips[i], len(dst)
		num, den := s.sums(y)
		if i+1 < len(strips) {
			end = strips[i+1].left
			nextNum, nextDen := strips[i+1].sums(y)
			for x, at := 0, end-s.left; at < s.width; x, at = x+1, at+1 {
				nextNum[x] += num[at]
				nextDen[x] += den[at]
			}
		}
		finished := dst[s.left:end]
		for x := range finished {
			finished[x] = T(num[x]/den[x]) * unit
		}
	}
}
