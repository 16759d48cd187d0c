package recovery

import (
	"context"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/warmstart/warmstart/internal/base/stream"
)

// A structure says how far the linear step confuses an entry of x with some other,
// or fails to see it, as under a blur or a mask. Message passing assumes that it
// does neither, and rows set aside cannot tell: they share the blind spots of the rest.
type structure int

const (
	likeRandom structure = iota
	// Under a structured A, message passing's figure for its error is not to be believed.
	structured
	// Under an ambiguous A, many entries have a twin or are not measured.
	ambiguous
)

// structure looks at what the linear step at ρ makes of a few single entries.
func (p *problem) structure(ctx context.Context, rho float64) (structure, error) {
	const (
		samples = 7
		// By so much may an entry's largest echo in another pass the
		// largest of N random ones of the same mean square. A twin's is nearly 1.
		// A prior on each entry bears more than an image denoiser does, which takes
		// an echo in the next pixel for a part of the picture.
		vectorEcho, imageEcho, twinEcho = 0.45, 0.2, 0.9
		// An entry is unseen if it comes back under this share of the size of others.
		unseen = 0.01
	)
	f, err := p.on(ctx, p.whole, p.y)
	if err != nil {
		return 0, err
	}
	if !(rho > 0) {
		rho = 1
	}
	m, n := p.Dims()
	unit, back, rng := make([]float64, n), make([]float64, n), stream.New(0, "entries")
	var own, peaks, excesses [samples]float64
	for k := range samples {
		j := rng.IntN(n)
		clear(back)
		unit[j] = 1
		f.a.Apply(f.z, unit)
		f.ridge(ctx, back, f.z, rho, admmSteps)
		own[k], unit[j], back[j] = back[j], 0, 0
		peaks[k] = floats.Norm(back, math.Inf(1)) / own[k]
		excesses[k] = peaks[k] - math.Sqrt(2*math.Log(float64(n))*meanSquare(back))/own[k]
	}
	mostEcho := vectorEcho
	if p.isImage() && !p.asVector {
		mostEcho = imageEcho
	}
	lost, faint := 0, unseen*min(floats.Max(own[:]), float64(m)/float64(n))
	for k := range samples {
		if own[k] <= faint || peaks[k] > twinEcho && excesses[k] > mostEcho {
			lost++
		}
	}
	switch {
	case lost > samples/3:
		return ambiguous, ctx.Err()
	case floats.Min(own[:]) <= faint || median(excesses[:]) > mostEcho:
		return structured, ctx.Err()
	}
	return likeRandom, ctx.Err()
}
