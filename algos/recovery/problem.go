package recovery

import (
	"context"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/warmstart/warmstart/internal/condition"
	"github.com/warmstart/warmstart/linop"
)

// A problem is one y, as one system sees it. It is for one goroutine.
type problem struct {
	*task
	*system
	y      []float64
	pinned condition.Pinned
	// noise is the variance that was given, or zero. Like y, it is conditioned.
	noise float64
	// seesMean is false if a constant image leaves hardly a trace in y.
	seesMean bool
	// blurred says that x is an image, and A too structured for message passing.
	blurred bool
	// throughChannel says that message passing is to be told of the channel.
	throughChannel bool
	// asVector says that an image is to be taken for a sparse vector.
	asVector bool
	// sparseSuffices says that the run on all rows had no use for the mixture, so that the folds can spare it.
	sparseSuffices bool

	gaussian *gaussianFit // on first use
}

// leastNoise is the share of y's power under which no noise is told from none.
const leastNoise = 1e-12

func newProblem(t *task, s *system) *problem {
	p := &problem{task: t, system: s, y: s.Measurements(t.measured), seesMean: true}
	var guess []float64
	if t.isImage() {
		guess = p.fitConstant()
	}
	p.pinned = s.Pin(p.y, guess)
	if noise := t.noiseOf(t.measured); noise > 0 {
		p.noise = max(noise*s.Gain()*s.Gain(), leastNoise*meanSquare(p.pinned.Y))
	}
	return p
}

// unpinned returns a copy of p that leaves all of the unknown to the algorithm.
func (p *problem) unpinned() *problem {
	q := *p
	q.pinned = condition.Pinned{Known: make([]float64, len(p.pinned.Known)), Y: p.y}
	return &q
}

// fitConstant returns the constant image that fits y best. Most of a picture's
// energy is there, and a few rows tell it well enough to start from.
func (p *problem) fitConstant() []float64 {
	// A random A gives a constant the same gain as any other image, 1 in energy.
	const leastGain = 1e-3
	m, n := p.Dims()
	a, step := p.Operator(), p.X.Parts()
	guess, ones, seen := make([]float64, n), make([]float64, n), make([]float64, m)
	for part := range step {
		clear(ones)
		for j := part; j < n; j += step {
			ones[j] = 1
		}
		a.Apply(seen, ones)
		if energy := floats.Dot(seen, seen); energy > leastGain*float64(n/step) {
			floats.AddScaled(guess, floats.Dot(seen, p.y)/energy, ones)
		} else {
			p.seesMean = false
		}
	}
	return guess
}

// size returns about the root mean square of the unknown. A normalized matrix keeps its power.
func (p *problem) size() float64 {
	_, n := p.Dims()
	return math.Sqrt(meanSquare(p.pinned.Known) + floats.Dot(p.pinned.Y, p.pinned.Y)/float64(n))
}

// signal returns the user's x for an estimate of what is not pinned.
func (p *problem) signal(rest []float64) []float64 {
	return p.Signal(floats.AddTo(make([]float64, len(rest)), rest, p.pinned.Known))
}

// residual returns y − Ax for a user's x, conditioned.
func (p *problem) residual(x []float64) []float64 {
	z := make([]float64, len(p.y))
	p.Operator().Apply(z, p.Unknown(x))
	return floats.SubTo(z, p.y, z)
}

// A fit is a normalized problem on some of the rows, with its workspace.
type fit struct {
	*rowSet
	a linop.Operator
	y []float64
	z []float64
}

// on takes y, which is p.y or p.pinned.Y, to the given rows.
func (p *problem) on(ctx context.Context, rows *rowSet, y []float64) (*fit, error) {
	if err := p.prepare(ctx, rows); err != nil {
		return nil, err
	}
	a, err := p.operator(rows)
	y = pick(y, rows.kept, rows.gain)
	return &fit{rows, linop.Scale(a, rows.gain), y, make([]float64, len(y))}, err
}

// residual returns y − Ax, which lasts until the next call.
func (f *fit) residual(x []float64) []float64 {
	f.a.Apply(f.z, x)
	return floats.SubTo(f.z, f.y, f.z)
}

func meanSquare(v []float64) float64 { return floats.Dot(v, v) / float64(len(v)) }

func squaredDistance(a, b []float64) (sum float64) {
	for i, v := range a {
		sum += (v - b[i]) * (v - b[i])
	}
	return sum
}
