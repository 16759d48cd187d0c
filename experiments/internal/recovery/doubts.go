package recovery

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/warmstart/warmstart/algos"
	"github.com/warmstart/warmstart/experiments/internal/catalog"
	"github.com/warmstart/warmstart/internal/stream"
	"github.com/warmstart/warmstart/linop"
	"github.com/warmstart/warmstart/stats"
)

// untrusted ends the warnings about a matrix that is too structured.
const untrusted = "and the estimate cannot be trusted (random signs on A's columns are the usual cure, if you can measure again)"

// doubts returns what speaks against a result. The algorithm's estimate of its
// own error rests on the same assumptions as the result, so it is not enough.
func doubts(p algos.Problem, estimate []float64, it Iterate, gain float64) []string {
	warnings := structure(p.A)
	m, n := p.A.Dims()
	if p.LearnNoise && m <= n && orthogonalRows(p.A) {
		warnings = append(warnings, "A's singular values are all alike, so the noise cannot be learned and is only a guess; give --noise-variance or --snr-db")
	}

	fit := make([]float64, m)
	p.A.Apply(fit, estimate)
	power := floats.Dot(p.Y, p.Y)
	misfit, expected := stats.NMSE(fit, p.Y), it.NoiseVariance*gain*gain*float64(m)/power+it.OwnNMSE
	if misfit > 4*expected {
		warnings = append(warnings, fmt.Sprintf("the estimate explains y to %.1f dB, where the noise and its own error would leave %.1f dB; do not trust it",
			stats.Decibels(misfit), stats.Decibels(expected)))
	}
	if excess := floats.Dot(estimate, estimate) / power; excess > 10 {
		warnings = append(warnings, fmt.Sprintf("the estimate has %.0f times the power that y accounts for; do not trust it", excess))
	}
	if it.OwnNMSE > 0.1 {
		warnings = append(warnings, fmt.Sprintf("by its own estimate the error is %.0f%% of the signal's power: the measurements are too few or too noisy, or the denoiser does not suit x",
			100*it.OwnNMSE))
	}
	return warnings
}

// structure reports the ways in which A is unlike the random matrices that the
// method is made for. It looks at a sample of the columns of AᵀA.
func structure(a linop.Operator) []string {
	const samples = 32
	m, n := a.Dims()
	unit, column, overlaps := make([]float64, n), make([]float64, m), make([]float64, n)
	var likeness []float64
	unseen, rng := 0, stream.New(0, "columns")
	for range samples {
		j := rng.IntN(n)
		unit[j] = 1
		a.Apply(column, unit)
		a.Adjoint(overlaps, column)
		own := overlaps[j] // 1 on average
		unit[j], overlaps[j] = 0, 0
		if own < 0.01 {
			unseen++
			continue
		}
		// With few rows even random columns overlap much, so count only what stands out.
		peak := floats.Norm(overlaps, math.Inf(1))
		if peak < 4.5*floats.Norm(overlaps, 2)/math.Sqrt(float64(n)) {
			peak = 0
		}
		likeness = append(likeness, peak/own)
	}
	const effect = ", so the method's assumption of a random A fails, and neither the estimate nor its error estimate can be trusted"
	if unseen > samples/8 {
		return []string{fmt.Sprintf("about %d%% of A's columns are nearly zero, as in inpainting%s", 100*unseen/samples, effect)}
	}
	slices.Sort(likeness)
	if typical := likeness[len(likeness)/2]; typical > 0.6 {
		return []string{fmt.Sprintf("A's columns resemble one another (overlap %.2f), as in a blur%s", typical, effect)}
	}
	return nil
}

// smoothBias reports an A that weighs smooth images unevenly, as the rows of a
// Hadamard or Fourier matrix do. That is where an image's energy lies, and a
// random A gives those patterns about the gain that it gives noise.
func smoothBias(a linop.Operator, shape catalog.Shape) []string {
	if !shape.IsImage() {
		return nil
	}
	m, n := a.Dims()
	pattern, measured, rng := make([]float64, n), make([]float64, m), stream.New(0, "patterns")
	deviation := func() float64 {
		a.Apply(measured, pattern)
		return math.Pow(floats.Dot(measured, measured)/floats.Dot(pattern, pattern)-1, 2)
	}
	var smooth, noise float64
	rows, cols := min(5, shape.Height), min(5, shape.Width)
	for k := 1; k < rows*cols; k++ { // the lowest cosines, but for the constant
		for i := range pattern {
			y, x := (float64(i/shape.Width)+0.5)/float64(shape.Height), (float64(i%shape.Width)+0.5)/float64(shape.Width)
			pattern[i] = math.Cos(math.Pi*float64(k/cols)*y) * math.Cos(math.Pi*float64(k%cols)*x)
		}
		smooth += deviation()
		stream.Gaussian(pattern, rng)
		noise += deviation()
	}
	if smooth <= 9*noise+1e-6 {
		return nil
	}
	return []string{"A measures some smooth patterns much more than others, as Hadamard and Fourier rows do, so the method's assumption of a random A fails " +
		untrusted}
}

// orthogonalRows reports whether AAᵀ is close to a multiple of the identity.
func orthogonalRows(a linop.Operator) bool {
	m, n := a.Dims()
	u, back, gu := stream.Gaussian(make([]float64, m), stream.New(0, "rows")), make([]float64, n), make([]float64, m)
	a.Adjoint(back, u)
	a.Apply(gu, back)
	return floats.Dot(u, gu) > 0.99*floats.Norm(u, 2)*floats.Norm(gu, 2)
}
