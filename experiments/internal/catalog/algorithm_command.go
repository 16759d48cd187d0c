package catalog

import (
	"cmp"
	"context"
	"io"

	"github.com/warmstart/warmstart/algos"
	"github.com/warmstart/warmstart/experiments/internal/config"
	"github.com/warmstart/warmstart/experiments/internal/external"
	"github.com/warmstart/warmstart/internal/base/fault"
	"github.com/warmstart/warmstart/internal/base/process"
)

type commandAlgorithm struct {
	program
	Parameters map[string]any `json:"parameters"`
	// AsNoise is true by default, since a program need not know of channels.
	AsNoise bool `json:"as_noise"`

	plan algos.Plan
}

func (m *commandAlgorithm) Plan() algos.Plan { return m.plan }

func (*commandAlgorithm) Remark() string { return "" }

func (*commandAlgorithm) Caveat(int) string { return "" }

func (*commandAlgorithm) Fit(Traits) (string, error) { return "", nil }

func (m *commandAlgorithm) TakesChannel() bool { return !m.AsNoise }

// identity leaves the default of as_noise out of the hash.
func (m *commandAlgorithm) identity(settings config.Fields) config.Fields {
	return m.program.identity(settings).Without("as_noise").With("takes_channel", m.TakesChannel())
}

func (m *commandAlgorithm) resolve(env *Env, t config.Table, o algos.Outline) (err error) {
	if err := m.locate(env, t); err != nil {
		return err
	}
	m.plan, err = external.Algorithm{}.Plan(o)
	return fault.Plain(err)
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
	return external.Algorithm{Pool: h.Programs[ProgramOf(m)].(*process.Pool), Shape: shape, Parameters: m.Parameters, Started: h.Started}
}
