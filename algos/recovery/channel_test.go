package recovery_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/warmstart/warmstart/algos"
	"github.com/warmstart/warmstart/algos/recovery"
	"github.com/warmstart/warmstart/internal/base/stream"
	"github.com/warmstart/warmstart/linop"
	"github.com/warmstart/warmstart/stats"
)

func TestKnowingTheChannelHelps(t *testing.T) {
	a, x := linop.NewDense(fill(450, 300, gaussian)), sparse(300, 30, 1)
	exact, _ := measure(a, x, 40)
	size := floats.Norm(exact, 2) / math.Sqrt(450)
	quantizer, err := algos.NewQuantizer([]float64{-size, 0, size})
	must(t, err)
	clip, err := algos.NewClip(-size/2, size)
	must(t, err)
	for name, channel := range map[string]*algos.Channel{"sign": algos.NewSign(), "two bits": quantizer, "clipping": clip} {
		y := make([]float64, len(exact))
		channel.Apply(y, exact)
		plain, told := run(t, a, y, x, recovery.Settings{}), run(t, a, y, x, recovery.Settings{Channel: channel})
		direction := func(o outcome) float64 {
			return 10 * math.Log10(1-math.Pow(floats.Dot(o.X, x)/floats.Norm(o.X, 2)/floats.Norm(x, 2), 2))
		}
		if !plain.suggests(recovery.CureChannel) || !(direction(told) < direction(plain)-2) {
			t.Errorf("%s: the direction is found to %.1f dB, and without the channel to %.1f dB with the warnings %v", name, direction(told), direction(plain), plain.Warnings)
		}
		if stated := stats.Decibels(told.NMSE); math.Abs(stated-direction(told)) > 5 || !math.IsNaN(told.NoiseVariance) {
			t.Errorf("%s: the error is %.1f dB, and is said to be %.1f dB; the noise, which the channel hides, is said to be %g", name, direction(told), stated, told.NoiseVariance)
		}
		if !channel.LosesScale() {
			told.want(t, direction(plain)-2)
		} else if !told.warns("no scale") {
			t.Errorf("signs give the warnings %v", told.Warnings)
		}
	}
}

// The mean of such a matrix ruins the run through the channel.
func TestASaturatedCamera(t *testing.T) {
	a, x := linop.NewDense(fill(150, 200, coin)), sparse(200, 20, 1)
	for j, v := range x {
		x[j] = math.Abs(v)
	}
	y, _ := measure(a, x, 50)
	clip, err := algos.NewClip(math.Inf(-1), slices.Sorted(slices.Values(y))[90])
	must(t, err)
	clip.Apply(y, y)
	run(t, a, y, x, recovery.Settings{Channel: clip}).want(t, -35)
}

// So few rows are left that they give x only about half of the time.
func TestACameraThatIsMostlySaturated(t *testing.T) {
	t.Parallel()
	const m, n, unclipped, count = 150, 60, 26, 12
	silent, lost := 0, 0
	for seed := range uint64(count) {
		rng := stream.New(seed, "saturated") // the same for any -seed, since the counts are small
		a, x := drawMatrix(1, m, n, rng), make([]float64, n)
		for _, j := range rng.Perm(n)[:6] {
			x[j] = math.Abs(rng.NormFloat64())
		}
		y, _ := measure(a, x, math.Inf(1))
		addNoise(y, 0.02, rng)
		order, sorted := make([]int, m), slices.Clone(y)
		floats.Argsort(sorted, order)
		left, err := linop.Subset(a, order[:unclipped])
		must(t, err)
		clip, err := algos.NewClip(math.Inf(-1), sorted[unclipped])
		must(t, err)
		clip.Apply(y, y)
		o := run(t, a, y, x, recovery.Settings{Channel: clip})
		if o.db > -6 && o.Warnings == nil {
			silent++
		}
		if o.db > -15 && run(t, left, sorted[:unclipped], x, recovery.Settings{}).db < -25 {
			lost++
		}
	}
	if t.Logf("of %d runs, %d fail in silence, and %d although the rows left give x", count, silent, lost); silent > count/3 || lost > 0 {
		t.Fail()
	}
}

func TestTheSNROfSignsHasNoUnits(t *testing.T) {
	x := sparse(100, 6, 1)
	for _, unit := range []float64{1, 1e-3} {
		a := linop.NewDense(fill(300, 100, func(i, j int, rng *rand.Rand) float64 { return unit * gaussian(i, j, rng) }))
		y, _ := measure(a, x, 30)
		algos.NewSign().Apply(y, y)
		o := run(t, a, y, x, recovery.Settings{Channel: algos.NewSign(), SNR: 1000})
		if cosine := floats.Dot(o.X, x) / floats.Norm(o.X, 2) / floats.Norm(x, 2); !(1-cosine*cosine < 0.03) {
			t.Errorf("in units of %g, 1 − cos² is %g", unit, 1-cosine*cosine)
		}
	}
}
