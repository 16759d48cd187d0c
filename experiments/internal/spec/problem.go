package spec

import (
	"encoding/json"
	"math"
	"strconv"

	"gonum.org/v1/gonum/floats"

	"github.com/warmstart/warmstart/algos"
	"github.com/warmstart/warmstart/experiments/internal/catalog"
	"github.com/warmstart/warmstart/internal/stream"
)

// Conditions are the keys of an experiment itself that decide a run.
type Conditions struct {
	SNR        float64 `json:"snr_db" in:"[-100, 200]"`
	Iterations int     `json:"iterations" in:"[1, 10000]"`
	Seed       int     `json:"seed" in:"[0, 9e15]"`
	Revision   string  `json:"revision,omitzero"`
}

// Problem is what every curve faces at one point, for one member of a set.
type Problem struct {
	Conditions
	Signal   catalog.Signal
	Operator catalog.Operator
	Fit      catalog.Fit

	signal, operator json.RawMessage // their identities
}

// Shape returns that of x.
func (p *Problem) Shape() catalog.Shape { return p.Signal.Traits().Shape }

// seedOf depends on neither the curve nor the point of the sweep, so that all
// the runs of a realization face the same draws.
func (p *Problem) seedOf(realization int) uint64 {
	return stream.Seed(uint64(p.Seed), "realization "+strconv.Itoa(realization))
}

// Truth returns a realization's x, which the caller must not change.
func (p *Problem) Truth(realization int) []float64 {
	return p.Signal.Draw(stream.New(p.seedOf(realization), "signal"))
}

// Draw is one realization of a problem. Its operator is for one goroutine.
type Draw struct {
	algos.Problem
	// X must not be changed.
	X []float64
}

// Draw makes a realization.
func (p *Problem) Draw(h catalog.Host, realization int) (Draw, error) {
	seed, x := p.seedOf(realization), p.Truth(realization)
	a, err := p.Operator.Draw(h, p.Shape(), stream.New(seed, "operator"))
	if err != nil {
		return Draw{}, err
	}
	m, _ := a.Dims()
	vw, y := floats.Dot(x, x)/(float64(m)*math.Pow(10, p.SNR/10)), make([]float64, m)
	a.Apply(y, x)
	floats.AddScaled(y, math.Sqrt(vw), stream.Gaussian(make([]float64, m), stream.New(seed, "noise")))
	return Draw{algos.Problem{A: a, Y: y, NoiseVariance: vw, Seed: seed}, x}, nil
}
