package recovery

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/warmstart/warmstart/algos"
	"github.com/warmstart/warmstart/internal/stream"
	"github.com/warmstart/warmstart/linop"
	"github.com/warmstart/warmstart/stats"
)

// doubts returns what speaks against a result. The algorithm's estimate of its
// own error rests on the same assumptions as the result, so it is not enough.
func doubts(p algos.Problem, r Result, gain float64) []string {
	warnings := structure(p.A)
	m, n := p.A.Dims()
	if p.LearnNoise && m <= n && orthogonalRows(p.A) {
		warnings = append(warnings, "A's singular values are all alike, so the noise cannot be learned and is only a guess; give --noise-variance or --snr-db")
	}

	fit := make([]float64, m)
	p.A.Apply(fit, r.Estimate)
	power := floats.Dot(p.Y, p.Y)
	misfit, expected := stats.NMSE(fit, p.Y), r.Chosen.NoiseVariance*gain*gain*float64(m)/power+r.Chosen.OwnNMSE
	if misfit > 4*expected {
		warnings = append(warnings, fmt.Sprintf("the estimate explains y to %.1f dB, where the noise and its own error would leave %.1f dB; do not trust it",
			stats.Decibels(misfit), stats.Decibels(expected)))
	}
	if r.Chosen.OwnNMSE > 0.1 {
		warnings = append(warnings, fmt.Sprintf("by its own estimate the error is %.0f%% of the signal's power: the measurements are too few or too noisy, or the denoiser does not suit x",
			100*r.Chosen.OwnNMSE))
	}
	return warnings
}

// likelyCause explains a run that broke down at once.
func likelyCause(a linop.Operator) string {
	if faults := structure(a); faults != nil {
		return faults[0]
	}
	if m, n := a.Dims(); m >= n {
		return fmt.Sprintf("with %d rows for %d unknowns the linear step leaves too little error to estimate; use --algorithm vamp, or least squares", m, n)
	}
	return "check any noise level that you gave against the power of y, or try --algorithm vamp"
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
		likeness = append(likeness, floats.Norm(overlaps, math.Inf(1))/own)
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

// orthogonalRows reports whether AAᵀ is close to a multiple of the identity.
func orthogonalRows(a linop.Operator) bool {
	m, n := a.Dims()
	u, back, gu := stream.Gaussian(make([]float64, m), stream.New(0, "rows")), make([]float64, n), make([]float64, m)
	a.Adjoint(back, u)
	a.Apply(gu, back)
	return floats.Dot(u, gu) > 0.99*floats.Norm(u, 2)*floats.Norm(gu, 2)
}
