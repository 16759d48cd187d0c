package catalog

import (
	"context"
	"fmt"
	"io"
	"math"
	"math/rand/v2"
	"path/filepath"

	"gonum.org/v1/gonum/floats"

	"github.com/warmstart/warmstart/experiments/internal/config"
	"github.com/warmstart/warmstart/experiments/internal/external"
	"github.com/warmstart/warmstart/internal/base/process"
	"github.com/warmstart/warmstart/linop"
)

type commandOperator struct {
	program
	Parameters map[string]any `json:"parameters"`
}

func (o *commandOperator) String() string {
	return fmt.Sprintf("operator '%s'", filepath.Base(o.Run[len(o.Run)-1]))
}

func (o *commandOperator) resolve(env *Env, t config.Table) error { return o.locate(env, t) }

func (*commandOperator) Columns() int { return 0 }

func (*commandOperator) Fit(x Shape) (Fit, error) { return Fit{Bytes: 32 * float64(x.Len())}, nil }

func (o *commandOperator) start(ctx context.Context, _ int) (io.Closer, error) {
	return external.StartOperators(ctx, o.settings())
}

func (o *commandOperator) Draw(ctx context.Context, h Host, x Shape, rng *rand.Rand) (Drawn, error) {
	wanted := external.Draw{Shape: x, Seed: rng.Uint32(), Parameters: o.Parameters}
	a, err := external.OpenOperator(ctx, h.Programs[ProgramOf(o)].(*process.Pool), wanted)
	if err != nil {
		return Drawn{}, err
	}
	if x.Complex && !a.Complex() {
		return Drawn{}, fmt.Errorf("the %s is real, but x is complex; have it answer that it is complex", o)
	}
	var trace float64
	err = a.Guard(ctx, func(context.Context) error {
		if trace = estimateTrace(a, rng); !(trace > 0) || math.IsInf(trace, 0) {
			return fmt.Errorf("the %s has tr(AAᵀ)/N = %g, so it cannot be scaled to 1", o, trace)
		}
		return nil
	})
	return Drawn{A: linop.Scale(a, 1/math.Sqrt(trace)), Complex: a.Complex(), Guard: a.Guard}, err
}

// estimateTrace returns tr(AAᵀ)/N from probes of random signs, which give it
// exactly when A's rows are orthogonal.
func estimateTrace(a linop.Operator, rng *rand.Rand) float64 {
	const values, fewest, most = 1 << 17, 4, 64 // so many values in all leave an error under 1% or so
	m, n := a.Dims()
	probes, back, sum := min(max(values/m, fewest), most), make([]float64, n), 0.0
	for range probes {
		a.Adjoint(back, linop.RandomSigns(m, rng))
		sum += floats.Dot(back, back)
	}
	return sum / float64(probes*n)
}
