package recovery

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/warmstart/warmstart/algos"
	"github.com/warmstart/warmstart/internal/picture"
	"github.com/warmstart/warmstart/internal/stream"
	"github.com/warmstart/warmstart/stats"
)

// trial recovers a known signal like the estimate, through the same matrix and
// noise, and warns if the method misjudges its own error there. This catches
// what no look at the result can: a part of x that A does not see, and that the
// denoiser cannot supply, leaves no trace in y.
func (t Task) trial(ctx context.Context, given algos.Problem, r Result) ([]string, error) {
	const allowance = 8 // decibels; the error estimate is itself rough on small problems
	known, err := t.likeness(r.Estimate)
	if err != nil {
		return nil, err
	}
	gain := t.Matrix.Gain()
	p := algos.Problem{A: given.A, Y: make([]float64, len(given.Y)), NoiseVariance: r.Chosen.NoiseVariance * gain * gain}
	if p.NoiseVariance == 0 { // AMP does not learn it
		p.NoiseVariance = 1e-6 * floats.Dot(given.Y, given.Y) / float64(len(given.Y))
	}
	t.Truth, t.Iterations = known, len(r.Trace)+10
	p.A.Apply(p.Y, t.scaled(known))
	floats.AddScaled(p.Y, math.Sqrt(p.NoiseVariance), stream.Gaussian(make([]float64, len(p.Y)), stream.New(0, "trial")))
	outcome, err := t.iterate(ctx, p)
	if breakdown := (*algos.Breakdown)(nil); errors.As(err, &breakdown) {
		if m, n := p.A.Dims(); m >= n {
			return nil, nil // the linear step alone has solved it
		}
		return []string{"a trial on a known signal broke down at once, so the error estimate is unchecked"}, nil
	} else if err != nil {
		return nil, err
	}
	own, actual := stats.Decibels(outcome.Chosen.OwnNMSE), stats.Decibels(outcome.Chosen.NMSE)
	if actual < max(own+allowance, -60) {
		return nil, nil
	}
	return []string{fmt.Sprintf("in a trial on a known signal, with this matrix and noise, the method put its error at %.0f dB when it was %.0f dB: "+
		"A is not random enough, "+untrusted, own, actual)}, nil
}

// likeness returns a signal of the estimate's kind and power that owes nothing
// to A: a photograph, or else the estimate rotated by an odd amount.
func (t Task) likeness(estimate []float64) ([]float64, error) {
	if !t.Shape.IsImage() {
		cut := (len(estimate)*3/8 | 1) % len(estimate)
		return slices.Concat(estimate[cut:], estimate[:cut]), nil
	}
	data, _ := picture.Bundled("bee")
	photograph, _, err := picture.Decode(data)
	if err != nil {
		return nil, err
	}
	pixels := photograph.Resize(t.Shape.Height, t.Shape.Width).Pix
	floats.Scale(floats.Norm(estimate, 2)/floats.Norm(pixels, 2), pixels)
	return pixels, nil
}
