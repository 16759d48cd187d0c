package recovery_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/warmstart/warmstart/algos"
	"github.com/warmstart/warmstart/algos/recovery"
	"github.com/warmstart/warmstart/linop"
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

// A constant predicts the clipped rows, which are most, better than a fold of the others does.
func TestACameraThatIsMostlySaturated(t *testing.T) {
	a, x := linop.NewDense(fill(500, 250, coin)), sparse(250, 12, 1)
	for j, v := range x {
		x[j] = math.Abs(v)
	}
	y, _ := measure(a, x, 40)
	clip, err := algos.NewClip(math.Inf(-1), slices.Sorted(slices.Values(y))[125])
	must(t, err)
	clip.Apply(y, y)
	if o := run(t, a, y, x, recovery.Settings{Channel: clip}); o.Warnings == nil || o.db < -25 {
		o.want(t, -25) // it may fail, but not in silence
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
