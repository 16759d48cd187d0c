package recovery_test

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/warmstart/warmstart/algos/recovery"
	"github.com/warmstart/warmstart/denoisers"
	"github.com/warmstart/warmstart/internal/base/stream"
	"github.com/warmstart/warmstart/linop"
)

const side, pixels = 32, side * side

var image = recovery.Settings{Height: side, Width: side}

// constant returns the error of the best constant image.
func constant(x []float64) float64 {
	return decibels(slices.Repeat([]float64{floats.Sum(x) / float64(len(x))}, len(x)), x)
}

func signedHadamard(t *testing.T, m int) linop.Operator {
	t.Helper()
	rng := random(1, "patterns")
	kept, err := linop.RandomRows(m, pixels, rng)
	must(t, err)
	a, err := linop.NewHadamard(kept, pixels, linop.RandomSigns(pixels, rng))
	must(t, err)
	return a
}

func TestStructuredMatricesBeatTheBestRidge(t *testing.T) {
	lowest, err := linop.LowestSequencies(pixels/4, side, side)
	must(t, err)
	kept, shuffled := random(1, "kept").Perm(pixels), random(1, "shuffled").Perm(pixels)
	x := photograph(t, side)
	for name, c := range map[string]struct {
		m         int
		entry     func(i, j int) float64
		snr, gain float64 // over ridge, or over a constant if that is better
	}{
		"the lowest sequencies, as zeros and ones": {pixels / 4, func(i, j int) float64 { return (walsh(lowest[i], j) + 1) / 2 }, 60, 0.5},
		"a blur": {pixels, func(i, j int) float64 {
			return math.Exp(-(math.Pow(math.Remainder(float64(i/side-j/side), side), 2) + math.Pow(math.Remainder(float64(i-j), side), 2)) / 3)
		}, 40, 0.2},
		"inpainting": {400, func(i, j int) float64 { return max(1-math.Abs(float64(kept[i]-j)), 0) }, 40, 5},
		"permuted Hadamard rows, with that of ones": {400, func(i, j int) float64 { return walsh(kept[i]*min(i, 1), shuffled[j]) }, 40, 5},
	} {
		t.Run(name, func(t *testing.T) {
			a := linop.NewDense(fill(c.m, pixels, func(i, j int, _ *rand.Rand) float64 { return c.entry(i, j) }))
			y, _ := measure(a, x, c.snr)
			run(t, a, y, x, image).want(t, min(bestRidge(t, a, y, x), constant(x))-c.gain)
		})
	}
}

func TestTenRowsOfANearlyFlatImage(t *testing.T) {
	a, x := linop.NewDense(fill(10, pixels, gaussian)), photograph(t, side)
	floats.AddConst(3000, x)
	y, _ := measure(a, x, math.Inf(1))
	if o := run(t, a, y, x, image); !(o.db < -30) {
		t.Errorf("%.1f dB, where the best constant gives %.1f", o.db, constant(x))
	}
}

func TestAmbientLight(t *testing.T) {
	a, x := linop.NewDense(fill(400, pixels, coin)), photograph(t, side)
	y, _ := measure(a, x, 70)
	floats.AddConst(0.3*floats.Sum(y)/400, y)
	if o := run(t, a, y, x, image); !o.suggests(recovery.CureIntercept) || !math.IsNaN(o.NMSE) {
		t.Error("no warning of the constant, or a figure for the error in spite of it")
	}
	s := image
	s.Intercept = true
	run(t, a, y, x, s).want(t, constant(x)-6)
}

func TestAMeanThatIsNotMeasured(t *testing.T) {
	shuffled := random(1, "shuffled").Perm(256)
	a, x := linop.NewDense(fill(100, 256, func(i, j int, _ *rand.Rand) float64 { return walsh(1+i, shuffled[j]) })), photograph(t, 16)
	y, _ := measure(a, x, 40)
	o := run(t, a, y, x, recovery.Settings{Height: 16, Width: 16})
	if len(o.Warnings) == 0 || !strings.Contains(o.Warnings[0].Text, "mean") || !math.IsNaN(o.NMSE) {
		t.Error("no warning of the mean, or a figure for the error in spite of it")
	}
}

func TestAFieldOfStars(t *testing.T) {
	a, x := signedHadamard(t, 300), sparse(pixels, 40, 1)
	y, _ := measure(a, x, 50)
	run(t, a, y, x, image).want(t, -50)
}

func TestColourIsNoWorseThanItsChannels(t *testing.T) {
	a, grey := signedHadamard(t, 400), photograph(t, side)
	var xs, ys [][]float64
	for channel := range 3 {
		x := slices.Clone(grey)
		for j := range x {
			x[j] = x[j]*(1-0.1*float64(channel)) + float64(channel*(j%side))
		}
		y := make([]float64, 400)
		a.Apply(y, x)
		floats.AddScaled(y, 10, stream.Gaussian(make([]float64, 400), random(uint64(channel), "noise")))
		xs, ys = append(xs, x), append(ys, y)
	}
	errorOf := func(s recovery.Settings) float64 {
		r, err := recovery.RecoverAll(t.Context(), a, ys, s)
		must(t, err)
		return decibels(slices.Concat(r[0].X, r[1].X, r[2].X), slices.Concat(xs...))
	}
	colour := image
	colour.Colour = true
	if together, apart := errorOf(colour), errorOf(image); !(together < apart) {
		t.Errorf("%.2f dB together, and %.2f dB apart", together, apart)
	}
}

func TestAComplexImage(t *testing.T) {
	var x []float64
	for j, v := range photograph(t, side) {
		sin, cos := math.Sincos(float64(j/side) / side)
		x = append(x, v*cos, v*sin)
	}
	s, doubted := image, 0
	s.X, s.Y = linop.Complex, linop.Complex
	for draw := range uint64(6) {
		mask, err := linop.VariableMask(pixels/2, side, side, random(draw, "mask"))
		must(t, err)
		a, err := linop.NewFourier(linop.FourierSettings{Height: side, Width: side, X: linop.Complex, Mask: mask})
		must(t, err)
		y, _ := measure(a, x, 50)
		o := run(t, a, y, x, s)
		if o.db > -15 {
			t.Errorf("%.1f dB", o.db)
		}
		doubted += len(o.Warnings)
	}
	if doubted > 2 { // a scan this small now and then predicts its weak rows badly
		t.Errorf("6 scans draw %d warnings", doubted)
	}
}

func TestABinaryImageUnderAMask(t *testing.T) {
	x := photograph(t, 16)
	for j, v := range x {
		x[j] = math.Round(v / 255)
	}
	a := linop.NewDense(fill(240, 256, identity))
	y, _ := measure(a, x, 40)
	o := run(t, a, y, x, recovery.Settings{Height: 16, Width: 16, Denoiser: func(float64, int) (denoisers.Denoiser, error) {
		return denoisers.Alphabet{Points: []float64{0, 1}}, nil
	}})
	if db := decibels(o.X[:240], x[:240]); db > -20 {
		t.Errorf("the pixels that were measured are at %.1f dB", db)
	}
}

func mask(keep func(pixel int) bool) linop.Operator {
	var entries []linop.Entry
	for pixel := range pixels {
		if keep(pixel) {
			entries = append(entries, linop.Entry{Row: len(entries), Col: pixel, Value: 1})
		}
	}
	a, _ := linop.NewSparse(len(entries), pixels, entries)
	return a
}

func TestAnImageIsRealIfTheDataSaySo(t *testing.T) {
	kept, err := linop.VariableMask(pixels/2, side, side, random(1, "mask"))
	must(t, err)
	a, err := linop.NewFourier(linop.FourierSettings{Height: side, Width: side, X: linop.Complex, Mask: kept})
	must(t, err)
	grey, s := photograph(t, side), image
	s.X, s.Y, s.DetectReal = linop.Complex, linop.Complex, true
	for _, turns := range []float64{0, 0.4, 2} {
		var x []float64
		for j, v := range grey {
			sin, cos := math.Sincos(turns * float64(j/side) / side)
			x = append(x, v*cos, v*sin)
		}
		y, _ := measure(a, x, 50)
		r, err := recovery.Recover(t.Context(), a, y, s)
		must(t, err)
		if told := (recovery.Settings{Height: side, Width: side, X: s.X, Y: s.Y}); turns == 2 && r.Products != run(t, a, y, x, told).Products {
			t.Error("an image that is plainly complex is also tried as a real one")
		}
		if r.Real {
			x = grey
		}
		if r.Real != (turns == 0) || decibels(r.X, x) > -10 || !(r.Residual < 0.1) || !(r.HeldOut > 0) {
			t.Errorf("a phase of up to %g: real is %t, at %.1f dB, with the residual %g and %g in rows set aside", turns, r.Real, decibels(r.X, x), r.Residual, r.HeldOut)
		}
	}
}

func TestNoiseIsNotTakenForAPicture(t *testing.T) {
	rng := random(1, "noise")
	for name, a := range map[string]linop.Operator{"a mask": mask(func(int) bool { return rng.IntN(2) == 0 }), "random rows": signedHadamard(t, 150)} {
		m, _ := a.Dims()
		if o := run(t, a, stream.Gaussian(make([]float64, m), rng), photograph(t, side), image); !o.warns("useless") {
			t.Errorf("%s: the warnings are %v", name, o.Warnings)
		}
	}
}

func TestAHoleIsCounted(t *testing.T) {
	a, x := mask(func(j int) bool { return (j/side < 5 || j/side >= 15 || j%side < 8 || j%side >= 20) && j != 1000 }), photograph(t, side)
	y, _ := measure(a, x, 40)
	if o := run(t, a, y, x, image); len(o.Warnings) != 1 || !strings.HasPrefix(o.Warnings[0].Text, "120 pixels") {
		t.Errorf("the warnings are %v", o.Warnings)
	}
}

func TestAnImagesLevelAndScaleDoNotMatter(t *testing.T) {
	rng, x := random(1, "mask"), photograph(t, side)
	var spreads []float64
	for range 5 {
		a := mask(func(int) bool { return rng.IntN(2) == 0 })
		var errors []float64
		for _, c := range [][2]float64{{1, 0}, {1e-9, 0}, {1, 3000}} {
			shifted := floats.ScaleTo(make([]float64, pixels), c[0], x)
			floats.AddConst(c[1], shifted)
			y, _ := measure(a, shifted, math.Inf(1))
			errors = append(errors, 20*math.Log10(floats.Distance(run(t, a, y, shifted, image).X, shifted, 2)/c[0]))
		}
		spreads = append(spreads, floats.Max(errors)-floats.Min(errors))
	}
	if median(spreads) > 0.5 {
		t.Errorf("the errors differ by %.1f dB", spreads)
	}
}

// Message passing overflows here, although each block is random.
func TestSensingByBlocks(t *testing.T) {
	const block, rowsOfBlock = 8, 20
	patterns := fill(rowsOfBlock, block*block, gaussian)
	a := linop.NewDense(fill(rowsOfBlock*pixels/block/block, pixels, func(i, j int, _ *rand.Rand) float64 {
		if j/side/block*(side/block)+j%side/block != i/rowsOfBlock {
			return 0
		}
		return patterns.At(i%rowsOfBlock, j/side%block*block+j%block)
	}))
	x, s := photograph(t, side), image
	y, _ := measure(a, x, 40)
	s.MaxBytes, s.NonNegative = 1, true
	o := run(t, hidden(a), y, x, s)
	if o.want(t, constant(x)-4); floats.Min(o.X) < 0 {
		t.Errorf("the least pixel is %g", floats.Min(o.X))
	}
}

func TestAHeavyBlurInHeavyNoise(t *testing.T) {
	t.Parallel()
	x := photograph(t, side)
	for _, c := range []struct{ width, noise, gain float64 }{{1.5, 0.15, 3}, {4.5, 0.4, -2}} { // the gain is over a constant
		a := linop.NewDense(fill(pixels, pixels, func(i, j int, _ *rand.Rand) float64 {
			distance := math.Hypot(math.Remainder(float64(i/side-j/side), side), math.Remainder(float64(i-j), side))
			return math.Exp(-distance * distance / (2 * c.width * c.width))
		}))
		clean, _ := measure(a, x, math.Inf(1))
		var worse []float64
		for draw := range uint64(12) {
			if o := run(t, a, withNoise(clean, c.noise, draw), x, image); o.db > constant(x)-c.gain {
				worse = append(worse, o.db)
			}
		}
		if len(worse) > 1 {
			t.Errorf("%v: some of 12 draws give %.1f dB, where the best constant has %.1f dB", c, worse, constant(x))
		}
	}
}

// The rows set aside are weak, so they hold little but noise, and do not object if the strong ones are smoothed away.
func TestANoisyScanIsNotSmoothedAway(t *testing.T) {
	x, s := photograph(t, side), image
	s.Y = linop.Complex
	var smoothed []float64
	for draw := range uint64(12) {
		kept, err := linop.VariableMask(pixels/5, side, side, random(draw, "mask"))
		must(t, err)
		a, err := linop.NewFourier(linop.FourierSettings{Height: side, Width: side, Mask: kept})
		must(t, err)
		y, _ := measure(a, x, 6)
		if o := run(t, a, y, x, s); o.db > constant(x)-1 {
			smoothed = append(smoothed, o.db)
		}
	}
	if len(smoothed) > 1 {
		t.Errorf("some of 12 scans give %.1f dB, where the best constant has %.1f dB", smoothed, constant(x))
	}
}

func TestMessagePassingIsNotTriedOnATransformWithoutSigns(t *testing.T) {
	kept, err := linop.UniformMask(pixels/3, side, side, random(1, "mask"))
	must(t, err)
	for _, signs := range [][]float64{nil, linop.RandomSigns(pixels, random(1, "signs"))} {
		a, err := linop.NewFourier(linop.FourierSettings{Height: side, Width: side, Mask: kept, Signs: signs})
		must(t, err)
		x, s := photograph(t, side), image
		y, _ := measure(a, x, 40)
		s.Y = linop.Complex
		if o := run(t, a, y, x, s); strings.Contains(o.Trials[0].Method, "VAMP") != (signs != nil) {
			t.Errorf("with signs: %t; the methods are %v", signs != nil, o.Trials)
		}
	}
}

// The strongest frequencies can be fitted whatever their phases are, and hold nearly all of y.
func TestScrambledPhasesAreNoticed(t *testing.T) {
	const side = 64
	rng := random(1, "phases")
	kept, err := linop.VariableMask(side*side/2, side, side, rng)
	must(t, err)
	a, err := linop.NewFourier(linop.FourierSettings{Height: side, Width: side, X: linop.Complex, Mask: kept})
	must(t, err)
	x := make([]float64, 2*side*side)
	for j, v := range photograph(t, side) {
		x[2*j] = v
	}
	y, _ := measure(a, x, 40)
	s := recovery.Settings{Height: side, Width: side, X: linop.Complex, Y: linop.Complex}
	run(t, a, y, x, s).want(t, -15)
	noticed := 0
	for range 4 {
		if floats.Mul(y, linop.RandomSigns(len(y), rng)); run(t, a, y, x, s).warns("useless") {
			noticed++
		}
	}
	if noticed < 2 {
		t.Errorf("%d of 4 scrambled scans draw the warning", noticed)
	}
}

// overflowing is a denoiser that returns NaN under some variance.
type overflowing struct {
	denoisers.Denoiser
	under float64
}

func (d overflowing) Denoise(ctx context.Context, dst, r []float64, variance float64) error {
	if variance >= d.under {
		return d.Denoiser.Denoise(ctx, dst, r, variance)
	}
	floats.ScaleTo(dst, math.NaN(), r)
	return nil
}

func TestAnIterateOfNaNIsNeverTheBest(t *testing.T) {
	a, x, s := mask(func(j int) bool { return j%3 > 0 }), photograph(t, side), image
	y, _ := measure(a, x, 40)
	s.Denoiser = func(float64, int) (denoisers.Denoiser, error) {
		d, err := denoisers.NewBM3D(side, side, denoisers.BM3DSettings{})
		return overflowing{d, 900}, err
	}
	run(t, a, y, x, s).want(t, constant(x)-3)
}

// Little is left for the denoiser to do here, so α is near 1 and s is far noisier than the estimate.
func TestATallMatrixDoesAsWellAsRidgeRegression(t *testing.T) {
	const side = 16
	a, x := linop.NewDense(fill(3*side*side/2, side*side, gaussian)), photograph(t, side)
	clean, _ := measure(a, x, math.Inf(1))
	var losses []float64
	for draw := range uint64(16) {
		y := withNoise(clean, 0.03, draw)
		losses = append(losses, run(t, a, y, x, recovery.Settings{Height: side, Width: side}).db-bestRidge(t, a, y, x))
	}
	if floats.Max(losses) > 1.5 {
		t.Errorf("the losses against the best ridge estimate are %.1f dB", losses)
	}
}
