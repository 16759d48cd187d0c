package ep

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/warmstart/warmstart/denoisers"
)

// A Prior is a distribution that x's entries are drawn from independently.
type Prior interface {
	// infer sets the iteration's Mean and Variance from its R and V, and adds the
	// log likelihood of R to its Evidence. It may first fit itself to them.
	infer(ctx context.Context, it *Iteration, parts int) error
}

// Denoiser is the prior that a denoiser stands for. It gives no evidence and no probabilities of signs.
type Denoiser struct{ denoisers.Separable }

// Posterior returns the means and variances of x, given r = x + N(0, v).
func (d Denoiser) Posterior(ctx context.Context, r, v []float64) (*Posterior, error) {
	it := &Iteration{R: r, V: v, Mean: make([]float64, len(r)), Variance: make([]float64, len(r))}
	return &Posterior{Mean: it.Mean, Variance: it.Variance}, d.infer(ctx, it, 0)
}

func (d Denoiser) infer(ctx context.Context, it *Iteration, _ int) error {
	parts := d.Field().Parts()
	for i := 0; i < len(it.R); i += parts {
		slope, err := d.DenoiseDivergence(ctx, it.Mean[i:i+parts], it.R[i:i+parts], it.V[i])
		if err != nil {
			return err
		}
		fill(it.Variance[i:i+parts], slope*it.V[i])
	}
	return nil
}

// PriorName names a family of priors, as an adjective.
type PriorName string

// The priors that can be learned. The mixtures are made by the methods of [shape].
const (
	Gaussian    PriorName = "Gaussian"
	Scales      PriorName = "scale mixture"
	Levels      PriorName = "free mixture"
	Points      PriorName = "discrete"
	Sparse      PriorName = "sparse"
	HeavyTailed PriorName = "heavy-tailed"
	// None is the prior of least squares.
	None PriorName = "flat"
)

// price returns what a prior's parameters cost in evidence, by Schwarz's criterion. Only the
// differences matter. The weights of Scales fit the noise as about two parameters more than HeavyTailed's would.
func (name PriorName) price(entries int) float64 {
	parameters := map[PriorName]float64{Scales: 1, Sparse: 1, HeavyTailed: -1, Points: 3, Levels: 5}[name]
	return parameters / 2 * math.Log(float64(entries))
}

// A shape is what is known of x before any prior is fitted.
type shape struct {
	power       float64 // the mean square of a real value
	entries     int
	nonNegative bool
}

// ladder returns Gaussians whose variances fall fourfold, from the given rung on. At
// rung 0, one entry would hold all of x's energy.
func (x shape) ladder(from, to int) (rungs []denoisers.Component) {
	for j := from; j <= to; j++ {
		rungs = append(rungs, denoisers.Component{Variance: x.power * float64(x.entries) / math.Pow(4, float64(j))})
	}
	return rungs
}

// scales returns a spike and twelve Gaussians of fixed variances, whose weights are learned.
func (x shape) scales() *Mixture {
	p := &Mixture{Components: append([]denoisers.Component{{}}, x.ladder(1, 12)...), NonNegative: x.nonNegative}
	total := 0.0
	for _, c := range p.Components {
		total += x.power / max(c.Variance, x.power)
	}
	for j, c := range p.Components {
		p.Components[j].Weight = x.power / max(c.Variance, x.power) / total
	}
	p.refit = func(t *table) {
		for range 10 {
			t.refitWeights()
		}
	}
	return p
}

// levels returns a spike and three free Gaussians, which start about the large entries of an estimate g.
func (x shape) levels(g []float64) *Mixture {
	squares := floats.MulTo(make([]float64, len(g)), g, g)
	beta := math.Sqrt(floats.Dot(squares, squares) / floats.Sum(squares))
	return &Mixture{refit: learning{x, true, true, true}.refit, Components: []denoisers.Component{
		{Weight: 0.5},
		{Weight: 1. / 6, Mean: -beta, Variance: 0.1 * beta * beta},
		{Weight: 1. / 6, Variance: beta * beta},
		{Weight: 1. / 6, Mean: beta, Variance: 0.1 * beta * beta},
	}}
}

// points returns a few exact values: the means of the levels in an iteration, less
// those that are empty or that its noise cannot tell from another.
func (x shape) points(levels *Iteration) *Mixture {
	kept, noise := slices.Clone(levels.Mixture.Components[:1]), Median(levels.V)
	for _, c := range levels.Mixture.Components[1:] {
		if j := slices.IndexFunc(kept, func(other denoisers.Component) bool { return square(other.Mean-c.Mean) < noise }); j >= 0 {
			kept[j].Weight += c.Weight
		} else if c.Weight*float64(x.entries) > 0.5 {
			kept = append(kept, c)
		}
	}
	return &Mixture{Components: kept, refit: learning{x: x, weights: true, means: true}.refit}
}

// sparse returns a spike and one Gaussian of mean zero. A sparsity of zero is learned.
func (x shape) sparse(sparsity float64) *Mixture {
	learn := learning{x: x, weights: sparsity == 0, variances: true}
	if learn.weights {
		sparsity = 0.1
	}
	return &Mixture{NonNegative: x.nonNegative, refit: learn.refit, Components: []denoisers.Component{
		{Weight: 1 - sparsity}, {Weight: sparsity, Variance: x.power / sparsity},
	}}
}

// heavyTailed returns Student's t, as Gaussians whose variances have an inverse-gamma law.
// It infers from the entries that stand out of the noise how many more lie under it,
// which the other priors take for zeros.
func (x shape) heavyTailed() *Mixture {
	t := &student{logScale: math.Log(x.power / 16), stride: longestStride}
	return &Mixture{Components: x.ladder(0, 15), NonNegative: x.nonNegative, refit: t.refit}
}
