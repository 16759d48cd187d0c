package denoisers

import (
	"cmp"
	"context"
	"math"

	"gonum.org/v1/gonum/floats"
)

// TV is isotropic total variation denoising (Rudin, Osher and Fatemi, 1992). It returns the x that minimizes
//
//	‖x − r‖²/2 + λ·Σ|∇x|,  with λ = strength·σ,
//
// where ∇x holds a pixel's differences from its neighbours to the right and
// below, and none across the border. The two parts of a complex signal share one
// norm, so its phase is immaterial. The result is within 0.05σ of the minimizer in
// root mean square, unless that takes over 2000 steps, as a very large strength can.
//
// A TV owns its workspace, and is not safe for concurrent use.
type TV struct {
	height, width int
	strength      float64

	parts int // of an entry, in this call
	// The dual variable q, whose pixels have norms of at most λ, and its extrapolation.
	q, ahead tvField
	// The row that is being worked on, and its norms.
	row   tvField
	norms []float64
}

// tvField has a value for each difference. The last column of across and the last row of down stay zero.
type tvField struct{ across, down []float64 }

// NewTV returns the denoiser for an image, or for a vector of height 1. It takes
// real and complex signals, and tells them apart by their length. A strength of
// zero means 0.8, which suits photographs; a vector with few jumps wants 2 or more.
func NewTV(height, width int, strength float64) (*TV, error) {
	if height < 1 || width < 1 {
		return nil, errorf("TV is for a %d×%d image; want at least one pixel", height, width)
	}
	strength = cmp.Or(strength, 0.8)
	if err := checkSetting("TV strength", strength, 1e-6, 1000); err != nil {
		return nil, err
	}
	return &TV{height: height, width: width, strength: strength}, nil
}

// Denoise implements [Denoiser]. It runs Beck and Teboulle's fast gradient projection
// (2009) on the dual problem, in which x = r − ∇ᵀq.
func (d *TV) Denoise(ctx context.Context, dst, r []float64, variance float64) error {
	// The duality gap is at least half the squared distance from the minimizer.
	const tolerance, stepsPerCheck, mostSteps = 0.05, 5, 2000
	n := d.height * d.width
	if d.parts = 1; len(r) == 2*n {
		d.parts = 2
	}
	if err := checkCall(n*d.parts, dst, r, variance); err != nil {
		return err
	}
	d.q.reset(len(r))
	d.ahead.reset(len(r))
	d.row.reset(d.width * d.parts)
	d.norms = zeros(d.norms, d.width*d.parts)
	lambda, t := d.strength*math.Sqrt(variance), 1.0
	for step := 0; ; step++ {
		if step%stepsPerCheck == 0 {
			d.primal(dst, r, d.q)
			if far := 2*d.gap(dst, lambda) > tolerance*tolerance*variance*float64(len(r)); !far || step == mostSteps || ctx.Err() != nil {
				return ctx.Err()
			}
		}
		next := (1 + math.Sqrt(1+4*t*t)) / 2
		d.primal(dst, r, d.ahead)
		d.ascend(dst, lambda, (t-1)/next)
		t = next
	}
}

func (f *tvField) reset(n int) { f.across, f.down = zeros(f.across, n), zeros(f.down, n) }

// zeros returns n zeros, in v's memory if that is large enough.
func zeros(v []float64, n int) []float64 { return append(v[:0], make([]float64, n)...) }

// primal sets x to r − ∇ᵀq.
func (d *TV) primal(x, r []float64, q tvField) {
	left, up := d.parts, d.width*d.parts
	floats.AddTo(x, r, q.across)
	floats.Add(x, q.down)
	floats.Sub(x[left:], q.across[:len(x)-left])
	floats.Sub(x[up:], q.down[:len(x)-up])
}

// gradient sets d.row to the row of ∇x that starts at the given index.
func (d *TV) gradient(x []float64, at int) {
	n := d.width * d.parts
	floats.SubTo(d.row.across[:n-d.parts], x[at+d.parts:at+n], x[at:at+n-d.parts])
	if at+n < len(x) {
		floats.SubTo(d.row.down, x[at+n:][:n], x[at:][:n])
	} else {
		clear(d.row.down)
	}
}

// measureRow sets d.norms to the norm of each pixel of d.row, once for each of its parts.
func (d *TV) measureRow() {
	norms, across, down := d.norms, d.row.across[:len(d.norms)], d.row.down[:len(d.norms)]
	if d.parts == 1 {
		for i, a := range across {
			norms[i] = math.Sqrt(a*a + down[i]*down[i])
		}
		return
	}
	for i := 0; i < len(norms)-1; i += 2 {
		norm := math.Sqrt(across[i]*across[i] + down[i]*down[i] + across[i+1]*across[i+1] + down[i+1]*down[i+1])
		norms[i], norms[i+1] = norm, norm
	}
}

// ascend sets q to the projection of ahead + ∇x/‖∇‖², and extrapolates by the given momentum.
func (d *TV) ascend(x []float64, lambda, momentum float64) {
	size, n := 1.0/8, len(d.norms)
	if min(d.height, d.width) == 1 {
		size = 1.0 / 4
	}
	for at := 0; at < len(x); at += n {
		across, down := d.q.across[at:][:n], d.q.down[at:][:n]
		aheadAcross, aheadDown := d.ahead.across[at:][:n], d.ahead.down[at:][:n]
		d.gradient(x, at)
		newAcross := floats.AddScaledTo(d.row.across, aheadAcross, size, d.row.across)[:n]
		newDown := floats.AddScaledTo(d.row.down, aheadDown, size, d.row.down)[:n]
		d.measureRow()
		for i, norm := range d.norms {
			shrink := lambda / max(lambda, norm)
			a, b := shrink*newAcross[i], shrink*newDown[i]
			aheadAcross[i], aheadDown[i] = a+momentum*(a-across[i]), b+momentum*(b-down[i])
			across[i], down[i] = a, b
		}
	}
}

// gap returns the duality gap λ·Σ|∇x| − qᵀ∇x.
func (d *TV) gap(x []float64, lambda float64) (gap float64) {
	for at, n := 0, len(d.norms); at < len(x); at += n {
		d.gradient(x, at)
		d.measureRow()
		gap += lambda*floats.Sum(d.norms)/float64(d.parts) - floats.Dot(d.q.across[at:][:n], d.row.across) - floats.Dot(d.q.down[at:][:n], d.row.down)
	}
	return gap
}
