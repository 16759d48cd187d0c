// Package bm3d implements the two-stage denoiser of Dabov, Foi, Katkovnik and
// Egiazarian, "Image denoising by sparse 3-D transform-domain collaborative
// filtering" (2007), in float32 and with 8×8 blocks.
//
// Each stage cuts the grid of reference blocks into vertical strips. A strip
// is matched (match.go) and filtered (filter.go) from top to bottom into sums
// of its own, and the strips' sums are then added from left to right
// (image.go). So the result does not depend on who worked on which strip.
//
// The inner loops are the kernels listed in kernels.go.
package bm3d

import (
	"context"
	"math"

	"github.com/warmstart/warmstart/internal/base/parallel"
)

const (
	// Block is the side of a block, in pixels.
	Block = 8
	// MaxRadius is the largest search radius. A candidate's label takes the
	// low bits of its distance, and this leaves the distance 11 bits.
	MaxRadius = 31
	// MaxGroup is the largest number of blocks in a group.
	MaxGroup = 1 << maxLevel

	maxLevel = 5
)

// Config holds what decides the workspace. New trusts it to be within limits.
type Config struct {
	Step        int     // between reference blocks, 1 to Block
	Radius      int     // of the search, 1 to MaxRadius
	HardGroup   int     // most blocks in a group of stage one: a power of two up to MaxGroup
	WienerGroup int     // the same for stage two
	Wavelet     bool    // stage one takes bior1.5 in place of the DCT
	Kaiser      float64 // β of the aggregation window
	Workers     int     // goroutines, at least 1
}

// Levels holds what depends on the noise. All but Sigma are relative to it.
type Levels struct {
	Sigma       float64 // standard deviation of the noise
	Threshold   float64 // stage one zeroes coefficients under Threshold·σ
	Wiener      float64 // stage two takes the noise to be Wiener·σ
	HardBound   float64 // stage one groups blocks whose mean squared difference is under HardBound·σ²
	WienerBound float64 // the same for stage two
}

// Denoiser is the workspace for images of one size. It is not safe for
// concurrent use.
type Denoiser struct {
	grid
	kernels      *kernelSet
	noisy, pilot []float32 // the padded input and stage one's estimate
	guide        []float32 // see SetGuide
	guideUnit    float64   // of guide, or 0 if it is not in use
	peaks        []float64 // the largest magnitude in each row of the input
	hard, wiener stage
	strips       []strip
	workers      []*worker
}

// stage describes one of the two passes over the image.
type stage struct {
	guide  []float32 // the image to match on
	wiener bool
	group  int
	basis  *basis
	bound  float32 // on the summed squared difference of two blocks
	shrink shrinkTable
}

// worker is the scratch space of one goroutine.
type worker struct {
	matcher *matcher
	filter  *filter
}

// New returns a denoiser for images of the given positive size.
func New(height, width int, c Config) *Denoiser {
	d := &Denoiser{grid: newGrid(height, width, c.Step, c.Radius), kernels: bestKernels()}
	d.noisy = make([]float32, d.rows*d.stride+1) // filter.load may read one more column
	d.pilot = make([]float32, len(d.noisy))
	d.peaks = make([]float64, d.rows)
	d.hard = stage{guide: d.noisy, group: c.HardGroup, basis: newBasis(c.Wavelet, c.Kaiser)}
	d.wiener = stage{guide: d.pilot, wiener: true, group: c.WienerGroup, basis: newBasis(false, c.Kaiser)}
	d.strips = d.cut()
	search := newSearch(&d.grid)
	for range min(c.Workers, len(d.strips)) {
		d.workers = append(d.workers, &worker{newMatcher(d, search), newFilter(d, search)})
	}
	return d
}

// Denoise writes its estimate from src into dst; both hold the image row by
// row. If src holds a NaN or an infinity, dst is filled with NaN. The only
// error is that of ctx.
func (d *Denoiser) Denoise(ctx context.Context, dst, src []float64, l Levels) error {
	unit, err := d.load(ctx, src, l.Sigma)
	if err != nil {
		return err
	}
	if math.IsNaN(unit) {
		for i := range dst {
			dst[i] = math.NaN()
		}
		return nil
	}
	sigma := max(l.Sigma/unit, 1/headroom)
	matched := sigma // in the unit of the image that stage two matches on
	if d.guideUnit > 0 {
		matched = max(l.Sigma/d.guideUnit, 1/headroom)
	}
	d.hard.tune(l.Threshold*sigma, l.HardBound*sigma*sigma)
	d.wiener.tune(l.Wiener*sigma, l.WienerBound*matched*matched)

	if err := d.run(ctx, &d.hard); err != nil {
		return err
	}
	if err := d.eachRow(ctx, d.rows, func(y int) { merge(d.pilot[y*d.stride:][:d.cols], d.strips, y, 1) }); err != nil {
		return err
	}
	if err := d.run(ctx, &d.wiener); err != nil {
		return err
	}
	return d.eachRow(ctx, d.height, func(y int) { merge(dst[y*d.width:][:d.width], d.strips, y, unit) })
}

// tune sets the stage's threshold (or noise level) and its bound on the mean
// squared difference.
func (s *stage) tune(level, bound float64) {
	s.shrink.fill(s.basis, level, s.wiener)
	s.bound = float32(min(bound*Block*Block, math.MaxFloat32))
}

// run leaves in every strip the sums of one stage.
func (d *Denoiser) run(ctx context.Context, s *stage) error {
	return d.each(ctx, len(d.strips), func(w *worker, i int) {
		st := &d.strips[i]
		w.filter.begin(s, st)
		for first := 0; first < d.refRows; first += chunkRows {
			n := min(chunkRows, d.refRows-first)
			w.matcher.match(ctx, s, st, first, n)
			if ctx.Err() != nil {
				return
			}
			for j := range n {
				w.filter.row(first+j, w.matcher.row(s, j))
			}
		}
		w.filter.end()
	})
}

// each shares the tasks 0 to n−1 among the workers.
func (d *Denoiser) each(ctx context.Context, n int, task func(w *worker, i int)) error {
	parallel.For(len(d.workers), n, func(worker, i int) {
		if ctx.Err() == nil {
			task(d.workers[worker], i)
		}
	})
	return ctx.Err()
}

// eachRow is each for rows of pixels, which are too small to hand out singly.
func (d *Denoiser) eachRow(ctx context.Context, rows int, task func(y int)) error {
	const batch = 32
	return d.each(ctx, ceilDiv(rows, batch), func(_ *worker, i int) {
		for y := i * batch; y < min((i+1)*batch, rows); y++ {
			task(y)
		}
	})
}
