package external

import (
	"cmp"
	"context"
	"errors"
	"iter"

	"github.com/warmstart/warmstart/algos"
	"github.com/warmstart/warmstart/denoisers"
	"github.com/warmstart/warmstart/internal/base/process"
	"github.com/warmstart/warmstart/internal/base/stream"
)

// StartAlgorithms starts a pool of processes that recover signals. Each serves one
// run at a time, and the timeout applies to its own time in each iteration.
func StartAlgorithms(ctx context.Context, s process.Settings) (*process.Pool, error) {
	return process.Start(ctx, "algorithm", s)
}

// Algorithm is an [algos.Planner] that runs in a process of the pool. Its steps
// have the diagnostics that the process reports. It needs a denoiser only if the process asks for one.
type Algorithm struct {
	// Pool may be nil for a plan.
	Pool *process.Pool `json:"-"`
	// Shape is that of x, in real numbers.
	Shape []int
	// Parameters are the user's own, and are passed on as JSON.
	Parameters map[string]any
	// Started, unless nil, is called once the run has a process, so that a
	// clock can leave out the wait for one.
	Started func() `json:"-"`
	// Study is empty unless the problem was drawn for an experiment.
	Study Study `json:"-"`
}

// Study is what an experiment can tell a process beyond A and y, and learn from it.
type Study struct {
	// Signal holds the kind and the keys of x, and Channel the kind of the problem's channel.
	Signal  map[string]any
	Channel string
	// The request mse averages over Prior, which may be nil, or else over X. The process never gets X.
	Prior denoisers.Prior
	X     []float64
	// Predicted is called before each step with the NMSE that the process predicts for it, or NaN.
	Predicted func(nmse float64)
}

// Plan implements [algos.Planner]. The memory of the process itself is unknown.
func (a Algorithm) Plan(o algos.Outline) (algos.Plan, error) {
	if o.Predict || o.Limit {
		return algos.Plan{}, errors.New("an algorithm of your own makes its own prediction; leave predict out, and report predicted_nmse with each iterate")
	}
	const vectors = 10 // the eight of a run that have N values, and a message each way
	return algos.Plan{Algorithm: a, Bytes: 8 * vectors * float64(max(o.M, o.N))}, nil
}

// Iterate implements [algos.Algorithm]. If the process says that it is done,
// its last iterate is its answer at every later t, at no further cost.
func (a Algorithm) Iterate(ctx context.Context, p algos.Problem, d denoisers.Denoiser) iter.Seq2[algos.Step, error] {
	return func(yield func(algos.Step, error) bool) {
		if p.Channel != nil && a.Study.Channel == "" {
			yield(algos.Step{}, errors.New("an algorithm of your own is told of a channel only in an experiment; leave the channel out"))
			return
		}
		r, wanted := newRun(p, d, a.Study), true
		err := a.Pool.Use(ctx, func(ctx context.Context, peer process.Peer) error {
			if a.Started != nil {
				a.Started()
			}
			return r.converse(ctx, peer, a.opening(p), func(s algos.Step) bool {
				wanted = yield(s, nil)
				return wanted
			})
		})
		for err = cmp.Or(r.hostError, err); wanted && err == nil; {
			if err = ctx.Err(); err == nil {
				wanted = yield(r.step(), nil)
			}
		}
		if wanted {
			yield(algos.Step{}, err)
		}
	}
}

// problemLine is all that the process learns of a run, with y.
type problemLine struct {
	Rows          int            `json:"rows"`
	Columns       int            `json:"columns"`
	Shape         []int          `json:"shape"`
	NoiseVariance float64        `json:"noise_variance"`
	Seed          uint32         `json:"seed"`
	Parameters    map[string]any `json:"parameters,omitempty"`
	Prior         map[string]any `json:"prior,omitempty"`
	Channel       *channelLine   `json:"channel,omitempty"`
	Values        int            `json:"values"`
}

type channelLine struct {
	Kind   string    `json:"kind"`
	Levels []float64 `json:"levels"`
}

func (a Algorithm) opening(p algos.Problem) problemLine {
	m, n := p.A.Dims()
	// The problem's own seed also draws x, so the process gets one made from it.
	seed := uint32(stream.Seed(p.Seed, "external algorithm"))
	line := problemLine{m, n, a.Shape, p.NoiseVariance, seed, a.Parameters, a.Study.Signal, nil, m}
	if p.Channel != nil {
		line.Channel = &channelLine{a.Study.Channel, p.Channel.Levels()}
	}
	return line
}
