package denoisers

import (
	"cmp"
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/warmstart/warmstart/linop"
)

// Alphabet is the posterior mean of a signal whose entries are independent
// symbols, all equally likely. It is safe for concurrent use.
type Alphabet struct {
	// Points are the symbols. Listing one twice makes it twice as likely.
	Points []float64
	// Complex makes each symbol, and each entry, a pair of values.
	Complex bool
}

// Constellation returns an alphabet of unit mean power |x|²: the real "bpsk",
// "4pam" or "8pam", or the complex "qpsk", "8psk", "16qam", "64qam" or "256qam".
func Constellation(name string) (Alphabet, error) {
	var a Alphabet
	if levels, ok := map[string]int{"bpsk": 2, "4pam": 4, "8pam": 8}[name]; ok {
		a.Points = amplitudes(levels)
	} else if levels, ok := map[string]int{"qpsk": 2, "16qam": 4, "64qam": 8, "256qam": 16}[name]; ok {
		a.Complex = true
		for _, re := range amplitudes(levels) {
			for _, im := range amplitudes(levels) {
				a.Points = append(a.Points, re, im)
			}
		}
	} else if name == "8psk" {
		const c = math.Sqrt2 / 2
		a = Alphabet{[]float64{1, 0, c, c, 0, 1, -c, c, -1, 0, -c, -c, 0, -1, c, -c}, true}
	} else {
		return a, errorf("unknown constellation %q; use bpsk, 4pam, 8pam, qpsk, 8psk, 16qam, 64qam or 256qam", name)
	}
	floats.Scale(math.Sqrt(float64(a.symbols())/floats.Dot(a.Points, a.Points)), a.Points)
	return a, nil
}

// amplitudes returns n levels, 2 apart and centred on 0.
func amplitudes(n int) []float64 { return floats.Span(make([]float64, n), float64(1-n), float64(n-1)) }

func (a Alphabet) symbols() int { return len(a.Points) / a.Field().Parts() }

// entry returns entry i of v, with an imaginary part of zero if it is real.
func (a Alphabet) entry(v []float64, i int) (re, im float64) {
	if a.Complex {
		return v[2*i], v[2*i+1]
	}
	return v[i], 0
}

func (a Alphabet) setEntry(v []float64, i int, re, im float64) {
	if a.Complex {
		v[2*i], v[2*i+1] = re, im
	} else {
		v[i] = re
	}
}

func (a Alphabet) check() error {
	switch {
	case len(a.Points) == 0:
		return errorf("the alphabet is empty; give its points")
	case len(a.Points)%a.Field().Parts() != 0:
		return errorf("a complex alphabet has %d values; want a real and an imaginary part for each point", len(a.Points))
	}
	if i := slices.IndexFunc(a.Points, func(p float64) bool { return !(p*p <= math.MaxFloat64) }); i >= 0 {
		return errorf("value %d of the alphabet is %v; want a number whose square is finite", i, a.Points[i])
	}
	return nil
}

// nearest returns the point nearest to re + i·im.
func (a Alphabet) nearest(re, im float64) (pRe, pIm float64) {
	pRe, pIm = a.entry(a.Points, 0)
	for k := 1; k < a.symbols(); k++ {
		if qRe, qIm := a.entry(a.Points, k); nearer(re-pRe, im-pIm, qRe-pRe, qIm-pIm) > 0 {
			pRe, pIm = qRe, qIm
		}
	}
	return pRe, pIm
}

// nearer returns (|r|² − |r − q|²)/2, without squaring an r that may be huge.
func nearer(re, im, qRe, qIm float64) float64 { return qRe*(re-qRe/2) + qIm*(im-qIm/2) }

// Nearest sets each entry of dst to the symbol that is nearest to r's. The two
// may be one slice.
func (a Alphabet) Nearest(dst, r []float64) error {
	if err := cmp.Or(a.check(), checkEntries(a.Complex, dst, r, 1)); err != nil {
		return err
	}
	for i := range len(r) / a.Field().Parts() {
		re, im := a.nearest(a.entry(r, i))
		a.setEntry(dst, i, re, im)
	}
	return nil
}

// Field implements [Separable].
func (a Alphabet) Field() linop.Field { return linop.Field(a.Complex) }

// Denoise implements [Denoiser].
func (a Alphabet) Denoise(ctx context.Context, dst, r []float64, variance float64) error {
	_, err := a.DenoiseDivergence(ctx, dst, r, variance)
	return err
}

// DenoiseDivergence implements [Differentiable]. The divergence is the posterior
// variance over the noise's. It is exactly zero once every symbol is certain.
func (a Alphabet) DenoiseDivergence(_ context.Context, dst, r []float64, variance float64) (float64, error) {
	if err := cmp.Or(a.check(), checkEntries(a.Complex, dst, r, variance)); err != nil {
		return 0, err
	}
	spread := 0.0
	for i := range len(r) / a.Field().Parts() {
		// With the nearest point as the origin, no weight is above 1, and a small
		// variance is not the difference of two large numbers.
		re, im := a.entry(r, i)
		pRe, pIm := a.nearest(re, im)
		var total, meanRe, meanIm, square float64
		for k := range a.symbols() {
			qRe, qIm := a.entry(a.Points, k)
			qRe, qIm = qRe-pRe, qIm-pIm
			w := math.Exp(min(nearer(re-pRe, im-pIm, qRe, qIm), 0) / variance)
			total, meanRe, meanIm, square = total+w, meanRe+w*qRe, meanIm+w*qIm, square+w*(qRe*qRe+qIm*qIm)
		}
		meanRe, meanIm = meanRe/total, meanIm/total
		a.setEntry(dst, i, pRe+meanRe, pIm+meanIm)
		spread += square/total - meanRe*meanRe - meanIm*meanIm
	}
	return capped(spread / float64(len(r)) / variance), nil
}
