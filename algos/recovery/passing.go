package recovery

import (
	"context"
	"math"
	"reflect"

	"github.com/warmstart/warmstart/algos"
	"github.com/warmstart/warmstart/denoisers"
)

// An outcome is what one method made of one set of rows.
type outcome struct {
	x     []float64 // on the user's scale
	last  Iterate   // the one that gave x
	trace []Iterate
	prior []denoisers.Component
	// freedom is about how many independent values the error is a sum of, and tail
	// says that x seems to have many entries too small to be seen.
	freedom float64
	tail    bool

	name      string
	settled   bool
	breakdown *algos.Breakdown
}

// plainOutcome is for a method that says nothing of its estimate.
func (p *problem) plainOutcome(x []float64) *outcome {
	nan := math.NaN()
	return &outcome{x: x, settled: true, last: Iterate{VQ: nan, VH: nan, Alpha: nan, NoiseVariance: nan, NMSE: nan, Score: p.score(x)}}
}

// tryPassing runs message passing on all rows. The candidate has yet to be tested.
func (p *problem) tryPassing(ctx context.Context, throughChannel bool) (_ *candidate, err error) {
	switch {
	case throughChannel:
		if p, err = p.throughTheChannel(); err != nil {
			return nil, err
		}
	case ignoresDenoiser(p.Algorithm): // which is what restores the pinned part
		p = p.unpinned()
	}
	o, err := p.pass(ctx, p.whole, "message passing")
	c := &candidate{name: o.name, problem: p, outcome: o, passing: true}
	c.refit = c.refitPassing
	p.candidates = append(p.candidates, c)
	return c, err
}

// algorithm returns the one that was given, or else the best for the system.
func (p *problem) algorithm(d denoisers.Denoiser) algos.Algorithm {
	// Damping keeps a run stable where A is less than random. With an estimated α it
	// does harm instead: it seeks out the estimates whose v_q is too low.
	divergence, damping := algos.Divergence(algos.MonteCarlo{}), 1
	if _, exact := d.(denoisers.Differentiable); exact {
		divergence, damping = algos.Exact{}, 3
	}
	if p.throughChannel {
		damping = 1
	}
	switch {
	case p.Algorithm != nil:
		return p.Algorithm
	case p.factorable:
		return algos.VAMP{Divergence: divergence, Damping: damping}
	}
	return algos.WSChebyshev{Spectrum: algos.SpectrumShortLanczos, Divergence: divergence, Damping: damping}
}

func ignoresDenoiser(a algos.Algorithm) bool {
	switch a.(type) {
	case algos.FISTA, algos.Oracle:
		return true
	}
	return false
}

// guessesNoise reports an algorithm that keeps its first guess of an unknown noise.
func guessesNoise(a algos.Algorithm) bool {
	switch a.(type) {
	case algos.CAMP, algos.PnPADMM, algos.Oracle:
		return true
	}
	return false
}

func nameOfAlgorithm(a algos.Algorithm) string {
	name := reflect.Indirect(reflect.ValueOf(a)).Type().Name()
	switch a.(type) {
	case algos.WSChebyshev, algos.WSCG, algos.WSGD, algos.CGVAMP:
		name = name[:2] + "-" + name[2:]
	case algos.PnPADMM:
		name = "PnP-ADMM"
	case algos.VAMP, algos.AMP, algos.MAMP, algos.CAMP, algos.FISTA, algos.Oracle:
	default:
		name = "the given algorithm"
	}
	return name
}
