package catalog

import (
	"cmp"
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"

	"github.com/warmstart/warmstart/denoisers"
	"github.com/warmstart/warmstart/experiments/internal/config"
	"github.com/warmstart/warmstart/internal/base/fault"
	"github.com/warmstart/warmstart/linop"
)

type alphabetSignal struct {
	drawnSignal
	alphabetKeys
}

// alphabetKeys give symbols by name, or one by one: each a number, or a pair for a complex one.
type alphabetKeys struct {
	Symbols string      `json:"symbols,omitzero"`
	Points  [][]float64 `json:"points,omitempty" in:"[-1e50, 1e50]"`
}

func (k *alphabetKeys) alphabet() (a denoisers.Alphabet, err error) {
	if k.Symbols = strings.ToLower(k.Symbols); (k.Symbols == "") == (len(k.Points) == 0) {
		return a, errors.New(`an alphabet needs symbols, such as "qpsk", or points, and not both`)
	} else if k.Symbols != "" {
		a, err = denoisers.Constellation(k.Symbols)
		return a, fault.Plain(err)
	}
	a.Complex = slices.ContainsFunc(k.Points, func(point []float64) bool { return len(point) == 2 })
	for _, point := range k.Points {
		if len(point) < 1 || len(point) > 2 {
			return a, errors.New("each point is a number, or a pair [real, imaginary]")
		}
		a.Points = append(a.Points, append(slices.Clip(point), 0)[:linop.Field(a.Complex).Parts()]...)
	}
	if floats.Norm(a.Points, 2) < 1e-50 {
		return a, errors.New("every point is zero, so the NMSE is undefined")
	}
	return a, nil
}

func (s *alphabetSignal) resolve(_ *Env, _ config.Table, limits Limits) ([]Signal, error) {
	a, err := s.alphabet()
	if err != nil {
		return nil, err
	}
	s.traits.Alphabet, s.traits.Prior, s.traits.Shape.Complex = &a, a, a.Complex
	return []Signal{s}, s.size(limits, 1)
}

func (s *alphabetSignal) Draw(rng *rand.Rand) []float64 {
	points := s.traits.Alphabet.Points
	return s.draw(rng, func(entry []float64) { copy(entry, points[len(entry)*rng.IntN(len(points)/len(entry)):]) })
}

func (s *alphabetSignal) String() string {
	return fmt.Sprintf("%s symbols, N = %d", cmp.Or(strings.ToUpper(s.Symbols), "Given"), s.N)
}
