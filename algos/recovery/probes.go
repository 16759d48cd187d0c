package recovery

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/warmstart/warmstart/algos/internal/ep"
	"github.com/warmstart/warmstart/internal/base/stream"
	"github.com/warmstart/warmstart/linop"
)

// singleRounding is how far two values may differ that were equal before they went through float32.
const singleRounding = 1e-6

// sketch returns A's responses to a few random signals. For an image they are real,
// and their amplitudes fall with the frequency as a photograph's do, so that the responses show
// which rows hold most of a picture.
func sketch(a linop.Operator, s Settings) (sketches [][]float64, _ error) {
	_, n := a.Dims()
	rng := stream.New(0, "sketch")
	draw := func() []float64 { return stream.Gaussian(make([]float64, n), rng) }
	if s.isImage() {
		dct, err := linop.NewBasis("dct", s.Height, s.Width, linop.Real)
		if err != nil {
			return nil, err
		}
		height, width := float64(s.Height), float64(s.Width)
		draw = func() []float64 {
			amplitudes, x := stream.Gaussian(make([]float64, s.Height*s.Width), rng), make([]float64, n)
			for k := range amplitudes {
				amplitudes[k] /= math.Hypot(float64(k/s.Width)/height, float64(k%s.Width)/width)/2 + 1/height
			}
			for i, v := range adjoint(dct, amplitudes) {
				x[i*s.X.Parts()] = v
			}
			return x
		}
	}
	for range 4 {
		sketches = append(sketches, apply(a, draw()))
	}
	return sketches, nil
}

// findTwins compares the places of some vectors. For each it returns the first place that
// has the same values in all of them, up to a sign. The sign is 0 where all are zero.
func findTwins(sketches [][]float64) (firsts []int, signs []float64) {
	keys := make([]float64, len(sketches[0]))
	firsts, signs = make([]int, len(keys)), make([]float64, len(keys))
	type place struct {
		key   float64
		index int
	}
	var order []place
	negligible := 1e-13 * floats.Norm(sketches[0], math.Inf(1))
	for i := range keys {
		for _, sketch := range sketches {
			keys[i] += math.Abs(sketch[i])
		}
		if firsts[i] = i; keys[i] > negligible {
			signs[i], order = 1, append(order, place{keys[i], i})
		}
	}
	slices.SortFunc(order, func(p, q place) int { return cmp.Or(cmp.Compare(p.key, q.key), p.index-q.index) })
	for k, p := range order {
		tolerance := singleRounding * p.key
		for _, q := range slices.Backward(order[:k]) {
			if p.key-q.key > tolerance {
				break
			}
			sign := math.Copysign(1, sketches[0][p.index]*sketches[0][q.index])
			if !slices.ContainsFunc(sketches, func(s []float64) bool { return math.Abs(s[p.index]-sign*s[q.index]) > tolerance }) {
				firsts[p.index], signs[p.index] = firsts[q.index], sign*signs[q.index]
				break
			}
		}
	}
	return firsts, signs
}

// probeRandomness reports whether A is like a random matrix, as message passing assumes. Rows set
// aside cannot show that, since they share the blind spots of the rest. An image is
// made of frequencies as much as of pixels, and a transform without random signs keeps those apart.
func (j *job) probeRandomness() bool {
	s, a := j.settings, j.centred.Operator()
	if spreads := spreadsEntries(a, s.X); !spreads || !s.isImage() {
		return spreads
	}
	dct, err := linop.NewBasis("dct", s.Height, s.Width, s.X)
	m, n := a.Dims()
	return err == nil && spreadsEntries(linop.Func{
		M: m, N: n,
		Forward: func(dst, c []float64) { a.Apply(dst, adjoint(dct, c)) },
		Transpose: func(dst, y []float64) {
			dct.Apply(dst, adjoint(a, y))
			clear(dst[:s.X.Parts()]) // a matrix's mean is dealt with apart
		},
	}, s.X)
}

// spreadsEntries reports whether AᵀA spreads an entry of x over the others like Gaussian
// noise. A blur, a mask or sensing by blocks puts it on a few, or nowhere.
func spreadsEntries(a linop.Operator, x linop.Field) bool {
	const samples, mostKurtosis = 3, 10 // a Gaussian's is 3
	_, n := a.Dims()
	rng, kurtoses := stream.New(0, "entries"), make([]float64, samples)
	for k := range kurtoses {
		j, unit := rng.IntN(n), make([]float64, n)
		unit[j] = 1
		echo := adjoint(a, apply(a, unit))
		floats.Scale(1/echo[j], echo)
		first := j - j%x.Parts()
		echo = slices.Delete(echo, first, first+x.Parts())
		removeAlong(echo, constant(len(echo), 0, linop.Real)) // a matrix's mean is dealt with apart
		floats.Mul(echo, echo)
		if kurtoses[k] = math.Inf(1); floats.Sum(echo) > singleRounding && isSize(floats.Sum(echo)) {
			kurtoses[k] = meanSquare(echo) / math.Pow(floats.Sum(echo)/float64(len(echo)), 2)
		}
	}
	return ep.Median(kurtoses) < mostKurtosis
}

// dominantEigenvalue estimates tr(G²)/tr(G), the eigenvalue at which most of A's energy lies.
// Under a wide blur it is far above the mean.
func dominantEigenvalue(a linop.Operator) float64 {
	_, n := a.Dims()
	y := apply(a, stream.Gaussian(make([]float64, n), stream.New(0, "eigenvalue")))
	return squaredNorm(adjoint(a, y)) / squaredNorm(y)
}
