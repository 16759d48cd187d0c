package recovery

import (
	"context"
	"math"

	"gonum.org/v1/gonum/floats"
)

// opponent takes red, green and blue to their mean and two differences. Its rows
// are orthogonal, each with the squared norm 1/3, so the noise stays white.
var opponent = [3][3]float64{
	{1. / 3, 1. / 3, 1. / 3},
	{1 / math.Sqrt(6), 0, -1 / math.Sqrt(6)},
	{1 / math.Sqrt(18), -2 / math.Sqrt(18), 1 / math.Sqrt(18)},
}

// colour recovers the image twice, and takes the mean: once channel by channel, and
// once as a luminance, which then guides the denoising of two differences of colour.
// The second is ahead where noise matters, and else up to 0.2 dB behind, since one
// A shows the same parts of every channel. Their errors differ, so the mean beats both.
func (j *job) colour(ctx context.Context, ys [][]float64) ([]*estimate, error) {
	j.progress.problems *= 2
	estimates, err := j.solveAll(ctx, ys)
	if err != nil {
		return estimates, err
	}
	planes, err := j.opponents(ctx, ys, estimates[0].problem.noise/3)
	if err != nil {
		return estimates, err
	}
	for channel, e := range estimates {
		for k, plane := range planes {
			floats.AddScaled(e.x, 3*opponent[k][channel], plane)
		}
		floats.Scale(0.5, e.x)
	}
	return estimates, nil
}

// opponents recovers the luminance and the two differences. One run on all three
// would not do, since their errors are of unlike sizes.
func (j *job) opponents(ctx context.Context, ys [][]float64, noise float64) (planes [][]float64, _ error) {
	j.settings.Score = nil
	for k, row := range opponent {
		y := make([]float64, len(ys[0]))
		for channel := range ys {
			floats.AddScaled(y, row[channel], ys[channel])
		}
		p := j.newProblem(y, k, j.settings.Workers)
		if p.noise, p.alone = noise, true; k > 0 {
			p.guide = planes[0]
		}
		e, err := p.solveOnce(ctx)
		if p.progress.end(); err != nil {
			return nil, err
		}
		planes = append(planes, e.x)
	}
	return planes, nil
}
