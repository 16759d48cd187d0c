// Package nlm implements non-local means by running sums (Darbon, Cunha, Chan,
// Osher and Jensen, 2008): for one displacement, the distances of all pairs of
// patches are a box filter of one image of squared differences.
package nlm

import (
	"context"
	"math"

	"github.com/warmstart/warmstart/internal/base/parallel"
)

// Config holds the settings. New trusts them to be positive, and Patch odd.
type Config struct {
	Patch, Radius int
	Strength      float64
	Workers       int
}

// tileSide is the side of the squares that are denoised one at a time. It
// keeps the sums in the cache, and does not depend on the number of workers.
const tileSide = 128

// Denoiser is the workspace for images of one size. It is not safe for
// concurrent use.
type Denoiser struct {
	height, width int
	tiles         []*tile // one for each worker
}

// New returns a denoiser for images of the given positive size.
func New(height, width int, c Config) *Denoiser {
	d := &Denoiser{height: height, width: width}
	for range min(c.Workers, tilesAlong(height)*tilesAlong(width)) {
		d.tiles = append(d.tiles, newTile(min(height, tileSide), min(width, tileSide), c))
	}
	return d
}

func tilesAlong(n int) int { return (n + tileSide - 1) / tileSide }

// Denoise writes its estimate from src into dst; both hold the image row by
// row. If src holds a NaN or an infinity, dst is filled with NaN. The only
// error is that of ctx.
func (d *Denoiser) Denoise(ctx context.Context, dst, src []float64, sigma float64) error {
	peak := 0.0
	for _, v := range src {
		peak = max(peak, math.Abs(v))
	}
	if !(peak <= math.MaxFloat64) {
		for i := range dst {
			dst[i] = math.NaN()
		}
		return ctx.Err()
	}
	// Pixels are taken in units of σ. Noise far under their rounding error
	// changes nothing, and this floor keeps their squares finite.
	sigma = max(sigma, peak*0x1p-100)

	across := tilesAlong(d.width)
	parallel.For(len(d.tiles), tilesAlong(d.height)*across, func(worker, i int) {
		if ctx.Err() != nil {
			return
		}
		t, top, left := d.tiles[worker], i/across*tileSide, i%across*tileSide
		t.load(src, d.height, d.width, top, left, 1/sigma)
		t.average(ctx)
		t.store(dst[top*d.width+left:], d.width, sigma)
	})
	return ctx.Err()
}
