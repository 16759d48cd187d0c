package catalog

import (
	"github.com/warmstart/warmstart/algos"
	"github.com/warmstart/warmstart/denoisers"
)

type oracle struct{ method }

func (*oracle) Fit(x Traits) (note string, _ error) {
	if x.White > 0 {
		note = "the oracle is told which pixels are zero, and is no bound for an image"
	} else if _, isGaussian := x.Prior.(denoisers.BernoulliGaussian); x.Prior != nil && !isGaussian {
		note = "the oracle is linear, and is no bound unless x's non-zero entries are Gaussian"
	}
	return note, nil
}

func (*oracle) New(_ Host, _ Shape, x []float64) algos.Algorithm {
	var a algos.Oracle
	for i, v := range x {
		if v != 0 {
			a.Support = append(a.Support, i)
		}
	}
	return a
}
