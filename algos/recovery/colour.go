package recovery

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/warmstart/warmstart/denoisers"
)

// opponent takes red, green and blue to their mean and two differences. Its rows
// are orthogonal, each with the squared norm 1/3, so the noise stays white.
var opponent = [3][3]float64{
	{1. / 3, 1. / 3, 1. / 3},
	{1 / math.Sqrt(6), 0, -1 / math.Sqrt(6)},
	{1 / math.Sqrt(18), -2 / math.Sqrt(18), 1 / math.Sqrt(18)},
}

// colour recovers the luminance, which holds most of the detail and a third of the
// noise, and lets it guide the denoising of the two differences. One run on all
// three would not do, since their errors are of unlike sizes.
func (j *job) colour(ctx context.Context, ys [][]float64) ([]Result, error) {
	d, err := j.planeDenoiser(1, 1)
	if err != nil {
		return nil, err
	}
	if _, guided := d.(denoisers.Guided); !guided || j.Channel != nil {
		return j.batch(ctx, ys) // other denoisers may expect a picture's range, and a channel is not linear
	}
	if j.SNR > 0 {
		j.NoiseVariance, j.SNR = meanSquare(slices.Concat(ys...))/(1+j.SNR), 0
	}
	j.NoiseVariance, j.Score = j.NoiseVariance/3, nil

	var planes []Result
	for k := 0; k < 3 && err == nil; k++ {
		t := &task{job: j, index: k, measured: make([]float64, len(ys[0])), workers: j.Workers}
		for channel, y := range ys {
			floats.AddScaled(t.measured, opponent[k][channel], y)
		}
		if k > 0 {
			t.guide = planes[0].X
		}
		var r Result
		if r, err = t.run(ctx); r.X != nil {
			planes = append(planes, r)
		}
	}
	if planes == nil {
		return nil, err
	}
	return fromOpponents(planes), err
}

// fromOpponents returns red, green and blue. Each is described as the luminance
// is, but for its error and noise. Differences that are missing count as zero.
func fromOpponents(planes []Result) []Result {
	results := slices.Repeat(planes[:1], 3)
	for channel := range results {
		r := &results[channel]
		r.X, r.Intercept, r.NoiseVariance = make([]float64, len(r.X)), 0, 3*r.NoiseVariance
		loss := 0.0
		for k, plane := range planes {
			weight := 3 * opponent[k][channel]
			floats.AddScaled(r.X, weight, plane.X)
			r.Intercept += complex(weight, 0) * plane.Intercept
			if energy := floats.Dot(plane.X, plane.X); energy > 0 {
				loss += weight * weight * energy * plane.NMSE / (1 - plane.NMSE)
			}
		}
		r.NMSE = loss / (floats.Dot(r.X, r.X) + loss)
	}
	return results
}
