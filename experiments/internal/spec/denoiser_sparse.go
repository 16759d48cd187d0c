package spec

import (
	"cmp"
	"context"
	"errors"

	"github.com/warmstart/warmstart/denoisers"
)

// bernoulli learns its prior when neither it nor the signal has a sparsity.
type bernoulli struct {
	common
	Sparsity float64 `json:"sparsity,omitzero" in:"(0, 1]"`
	Variance float64 `json:"variance,omitzero" in:"(0, 1e100]"`
	Learn    bool    `json:"learn,omitzero"`
}

func newBernoulli(table) Denoiser { return &bernoulli{} }

func (*bernoulli) exact() bool { return true }

func (b *bernoulli) complete(r resolver, _ table) error {
	if !b.Learn {
		b.Sparsity = cmp.Or(b.Sparsity, r.Signal.Sparsity)
	}
	b.Learn = b.Learn || b.Sparsity == 0
	if b.Learn && b.Variance != 0 {
		return errors.New("a variance needs a sparsity, and cannot go with learn")
	}
	return nil
}

func (b *bernoulli) Open(context.Context) (*Supply, error) {
	return &Supply{New: func(Shape, int) (denoisers.Denoiser, error) {
		if b.Learn {
			return &denoisers.LearnedSparse{Sparsity: b.Sparsity}, nil
		}
		return denoisers.BernoulliGaussian{Sparsity: b.Sparsity, Variance: b.Variance}, nil
	}}, nil
}

type soft struct {
	common
	Threshold float64 `json:"threshold" in:"(0, 100]"`
}

func newSoft(table) Denoiser { return &soft{Threshold: 1.14} }

func (*soft) exact() bool { return true }

func (s *soft) Open(context.Context) (*Supply, error) {
	return &Supply{New: func(Shape, int) (denoisers.Denoiser, error) {
		return denoisers.SoftThreshold{Threshold: s.Threshold}, nil
	}}, nil
}
