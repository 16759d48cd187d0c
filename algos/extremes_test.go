package algos

import (
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/warmstart/warmstart/denoisers"
	"github.com/warmstart/warmstart/internal/base/stream"
	"github.com/warmstart/warmstart/linop"
)

// lasting lists the algorithms that no legal problem should break down.
func lasting(t *testing.T) []Algorithm {
	clip, err := NewClip(-1, 1)
	must(t, err)
	return []Algorithm{
		VAMP{}, WSChebyshev{}, WSCG{}, WSGD{}, converted{VAMP{}, clip}, converted{WSChebyshev{Inner: 2}, clip},
		PnPADMM{}, PnPADMM{Exact: true}, FISTA{}, Oracle{Support: []int{0}},
	}
}

// tinyCases have an x that is zero but for its first entry.
func tinyCases(t *testing.T, first float64) (cases []testCase) {
	for _, size := range [][2]int{{1, 1}, {1, 6}, {6, 1}, {12, 5}, {8, 16}} {
		a, err := linop.NewGaussian(size[1], size[0], stream.New(1, "operator"))
		must(t, err)
		c := testCase{Problem{A: a, Y: make([]float64, size[0]), Shared: new(Shared)}, make([]float64, size[1]), denoisers.SoftThreshold{}}
		c.x[0] = first
		a.Apply(c.Y, c.x)
		cases = append(cases, c)
	}
	return cases
}

func TestZeroMeasurementsGiveZero(t *testing.T) {
	for _, c := range tinyCases(t, 0) {
		for _, noise := range []float64{0, 1e-4} {
			c.NoiseVariance, c.LearnNoise = noise, noise == 0
			for _, a := range lasting(t) {
				if got := c.complete(t, a, 60)[59].Estimate; floats.Norm(got, 2) != 0 {
					t.Errorf("%#v estimates %v", a, got)
				}
			}
		}
	}
}

func TestAnyStatedNoiseIsSurvived(t *testing.T) {
	for _, c := range tinyCases(t, 0.3) {
		for _, c.NoiseVariance = range []float64{1e-30, 1e6} {
			for _, a := range lasting(t) {
				c.complete(t, a, 30)
			}
		}
	}
}

// Once every symbol is certain α is at its floor, and v_q follows it down. Left
// to fall to rounding, it looks like a poor linear step, and i climbs to its cap.
func TestCertainSymbolsThroughAChannel(t *testing.T) {
	const n, m, deviation = 64, 128, 0.05
	a, err := linop.NewGaussian(n, m, stream.New(1, "operator"))
	must(t, err)
	c := testCase{Problem{A: a, Y: make([]float64, m), NoiseVariance: deviation * deviation},
		linop.RandomSigns(n, stream.New(1, "signal")), denoisers.Alphabet{Points: []float64{-1, 1}}}
	a.Apply(c.Y, c.x)
	floats.AddScaled(c.Y, deviation, stream.Gaussian(make([]float64, m), stream.New(1, "w")))
	clip, err := NewClip(-1, 1)
	must(t, err)
	steps := c.complete(t, converted{WSChebyshev{}, clip}, 100)
	const firstCost = 2*usualInner + 2
	if end := steps[99]; !slices.Equal(end.Estimate, c.x) || end.VQ < 1e-20 || end.Products-steps[49].Products > 50*firstCost {
		t.Errorf("the last 50 iterations took %d products, and end with the error %v and v_q = %v", end.Products-steps[49].Products, end.nmse, end.VQ)
	}
}
