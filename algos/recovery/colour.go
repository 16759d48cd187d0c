package recovery

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/warmstart/warmstart/denoisers"
	"github.com/warmstart/warmstart/linop"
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
func (j *job) colour(ctx context.Context, ys [][]float64) ([]Result, error) {
	d, err := j.planeDenoiser(1, 1)
	if err != nil {
		return nil, err
	}
	if _, guided := d.(denoisers.Guided); !guided || j.Channel != nil {
		return j.batch(ctx, ys) // other denoisers may expect a picture's range, and a channel is not linear
	}
	j.progress.tasks *= 2
	results, err := j.batch(ctx, ys)
	if err != nil {
		return results, err
	}
	planes, err := j.opponents(ctx, ys)
	if err != nil {
		return results, err
	}
	for channel := range results {
		x := results[channel].X
		for k, plane := range planes {
			floats.AddScaled(x, 3*opponent[k][channel], plane)
		}
		floats.Scale(0.5, x)
		results[channel].Intercept = (&task{job: j, measured: ys[channel]}).intercept(x)
	}
	return results, nil
}

// opponents recovers the luminance and the two differences. One run on all three
// would not do, since their errors are of unlike sizes.
func (j *job) opponents(ctx context.Context, ys [][]float64) (planes [][]float64, _ error) {
	if j.SNR > 0 {
		j.NoiseVariance, j.SNR = j.noiseOf(slices.Concat(ys...)), 0
	}
	j.NoiseVariance, j.Score = j.NoiseVariance/3, nil
	linop.SetWorkers(j.a, j.Workers)
	for k, row := range opponent {
		t := &task{job: j, index: k, measured: make([]float64, len(ys[0])), workers: j.Workers}
		for channel, y := range ys {
			floats.AddScaled(t.measured, row[channel], y)
		}
		if k > 0 {
			t.guide = planes[0]
		}
		r, err := t.run(ctx)
		if err != nil {
			return nil, err
		}
		planes = append(planes, r.X)
	}
	return planes, nil
}
