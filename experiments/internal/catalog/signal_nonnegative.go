package catalog

import (
	"fmt"
	"math"
	"math/rand/v2"

	"github.com/warmstart/warmstart/denoisers"
	"github.com/warmstart/warmstart/experiments/internal/config"
)

type nonNegativeSignal struct {
	drawnSignal
	Sparsity float64 `json:"sparsity" in:"(0, 1]"`
}

func (s *nonNegativeSignal) resolve(_ *Env, _ config.Table, limits Limits) ([]Signal, error) {
	s.traits.Sparsity, s.traits.Prior = s.Sparsity, denoisers.NonNegative{Sparsity: s.Sparsity}
	return []Signal{s}, s.size(limits, s.Sparsity)
}

func (s *nonNegativeSignal) Draw(rng *rand.Rand) []float64 {
	return s.draw(rng, func(entry []float64) { entry[0] = math.Abs(rng.NormFloat64()) / math.Sqrt(s.Sparsity) })
}

func (s *nonNegativeSignal) String() string {
	return fmt.Sprintf("Non-negative signal, N = %d, sparsity %g", s.N, s.Sparsity)
}
