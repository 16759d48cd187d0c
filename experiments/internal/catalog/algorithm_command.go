package catalog

import (
	"cmp"
	"context"
	"io"

	"github.com/warmstart/warmstart/algos"
	"github.com/warmstart/warmstart/experiments/internal/external"
)

var commandAlgorithmKind = &Kind{
	Name: "command", About: "a method of your own, in any language", Baseline: true, Denoising: MayDenoise,
	// A run holds its process, so by default each job has one, and Workers is zero.
	defaults: copiesOf[Algorithm](&commandAlgorithm{parameterized: parameterized{program: program{Timeout: newProgram().Timeout}}, AsNoise: true}),
}

type commandAlgorithm struct {
	parameterized
	// AsNoise is true by default, since a program need not know of channels.
	AsNoise bool `json:"as_noise"`
	planned
}

func (m *commandAlgorithm) TakesChannel() bool { return !m.AsNoise }

// identity leaves the default of as_noise out of the hash.
func (m *commandAlgorithm) identity() any {
	return &struct {
		parameterized
		TakesChannel bool `json:"takes_channel,omitzero"`
	}{parameterized{*m.byContent(), m.Parameters}, m.TakesChannel()}
}

func (*commandAlgorithm) planner(*Env, algos.Outline) (algos.Planner, error) {
	return external.Algorithm{}, nil
}

func (m *commandAlgorithm) start(ctx context.Context, jobs int) (io.Closer, error) {
	settings := m.settings()
	settings.Workers = cmp.Or(settings.Workers, jobs)
	return external.StartAlgorithms(ctx, settings)
}

func (m *commandAlgorithm) New(h Host, x Shape, _ []float64) algos.Algorithm {
	shape := x.Dims()
	if x.Complex {
		shape = append(shape, 2)
	}
	return external.Algorithm{Pool: h.Programs[ProgramOf(m)].(*external.Algorithms), Shape: shape, Parameters: m.Parameters, Started: h.Started}
}
