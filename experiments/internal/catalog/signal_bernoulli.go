package catalog

import (
	"fmt"
	"math"
	"math/rand/v2"

	"github.com/warmstart/warmstart/denoisers"
	"github.com/warmstart/warmstart/experiments/internal/config"
)

type bernoulliSignal struct {
	drawnSignal
	Sparsity float64 `json:"sparsity,omitzero" in:"(0, 1]"`
	Complex  bool    `json:"complex,omitzero"`
}

func (s *bernoulliSignal) resolve(_ *Env, _ config.Table, limits Limits) ([]Signal, error) {
	s.traits.Shape.Complex, s.traits.Sparsity = s.Complex, s.Sparsity
	s.traits.Prior = denoisers.BernoulliGaussian{Sparsity: s.Sparsity, Complex: s.Complex}
	return []Signal{s}, s.size(limits, s.Sparsity)
}

// identity leaves out n, which enters the hash as the shape.
func (*bernoulliSignal) identity(settings config.Fields) config.Fields { return settings.Without("n") }

func (s *bernoulliSignal) Draw(rng *rand.Rand) []float64 {
	return s.draw(rng, func(entry []float64) {
		for k := range entry {
			entry[k] = rng.NormFloat64() / math.Sqrt(s.Sparsity*float64(len(entry)))
		}
	})
}

func (s *bernoulliSignal) String() string {
	name := "Bernoulli-Gaussian"
	if s.Complex {
		name = "Complex " + name
	}
	return fmt.Sprintf("%s signal, N = %d, sparsity %g", name, s.N, s.Sparsity)
}
