package linop

import (
	"errors"
	"math"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/warmstart/warmstart/internal/base/stream"
)

func TestEstimateSpectrum(t *testing.T) {
	for _, c := range []struct {
		n, m  int
		kappa float64
	}{{1 << 15, 1 << 14, 1000}, {2048, 1024, 10}, {256, 60, 100}, {4096, 2048, 1}} {
		a, err := NewFIJL(c.n, c.m, c.kappa, stream.New(1, "a"))
		if err != nil {
			t.Fatal(err)
		}
		got, err := EstimateSpectrum(t.Context(), opaque(a), stream.New(1, "probe"))
		if err != nil {
			t.Fatal(err)
		}
		want := NewSpectrum(a.GramDiagonal(), c.n)
		if mass := floats.Sum(got.Weights); math.Abs(mass*float64(c.n)/float64(c.m)-1) > 1e-10 {
			t.Errorf("%+v: the weights sum to %v, want δ", c, mass)
		}
		if got.Max < want.Max*(1-1e-4) || got.Max > want.Max*1.02 || got.Min < want.Min*(1-1e-6) || got.Min > want.Min+1e-3*want.Max {
			t.Errorf("%+v: the range is [%v, %v], want [%v, %v]", c, got.Min, got.Max, want.Min, want.Max)
		}
		tolerance := 10 / math.Sqrt(float64(min(32*c.m, 32768))) // several deviations of the pooled probes
		for _, f := range []func(float64) float64{func(l float64) float64 { return l }, func(l float64) float64 { return l / (0.1 + l) }} {
			if ratio := got.Trace(f) / want.Trace(f); math.Abs(ratio-1) > tolerance {
				t.Errorf("%+v: a trace is %v times the true one", c, ratio)
			}
		}
	}
}

func TestEstimateSpectrumToStopsOnceTheRuleAgrees(t *testing.T) {
	gaussian, err := NewGaussian(256, 128, stream.New(1, "a"))
	if err != nil {
		t.Fatal(err)
	}
	fijl, err := NewFIJL(4096, 4096, 1000, stream.New(1, "a"))
	if err != nil {
		t.Fatal(err)
	}
	for _, c := range []struct {
		a          Operator
		rho, share float64 // the most that may be left of the steps
	}{{gaussian, 0, 0.3}, {fijl, 0.3, 0.5}, {fijl, 0, 1}} {
		got, err := EstimateSpectrumTo(t.Context(), c.a, c.rho, stream.New(1, "probe"))
		want, wantErr := EstimateSpectrum(t.Context(), c.a, stream.New(1, "probe"))
		if err != nil || wantErr != nil {
			t.Fatal(err, wantErr)
		}
		if steps := float64(len(got.Nodes)) / float64(len(want.Nodes)); steps > c.share {
			t.Errorf("%T, ρ = %v: it took %.2f of the steps, want at most %v", c.a, c.rho, steps, c.share)
		}
		if got.Max < want.Max*(1-1e-4) || got.Max > want.Max*1.05 {
			t.Errorf("%T, ρ = %v: the largest eigenvalue is %v, want %v", c.a, c.rho, got.Max, want.Max)
		}
		for _, rho := range []float64{c.rho, c.rho + 1} {
			for _, power := range []float64{-1, -2} {
				f := func(lambda float64) float64 { return math.Pow(rho+lambda, power) }
				if ratio := got.Trace(f) / want.Trace(f); !(math.Abs(ratio-1) < 1e-5) {
					t.Errorf("%T: the trace of (%v + λ)^%v is %v times the full rule's", c.a, rho, power, ratio)
				}
			}
		}
	}
}

func TestStoredMomentsEqualRealProducts(t *testing.T) {
	a, err := NewGaussian(300, 220, stream.New(1, "a"))
	if err != nil {
		t.Fatal(err)
	}
	got, err := ProbeMoments(a, 4, 50, stream.New(1, "probes")).Through(t.Context(), 6)
	want, wantErr := ProbeMoments(opaque(a), 4, 50, stream.New(1, "probes")).Through(t.Context(), 6)
	if err != nil || wantErr != nil || !floats.EqualApprox(got, want, 1e-13) {
		t.Errorf("got %v, %v; want %v, %v", got, err, want, wantErr)
	}
}

func TestRotatedMomentsEqualRealProducts(t *testing.T) {
	fijl, err := NewFIJL(64, 32, 10, stream.New(1, "a"))
	mixed, mixErr := Mix(fijl, stream.New(1, "mix"))
	repeated, subsetErr := Subset(fijl, []int{0, 5, 0, 7}) // has a null space
	if err := errors.Join(err, mixErr, subsetErr); err != nil {
		t.Fatal(err)
	}
	for _, a := range []Operator{mixed, repeated} {
		got, err := ProbeMoments(a, 10, 50, stream.New(1, "probes")).Through(t.Context(), 6)
		want, wantErr := ProbeMoments(opaque(a), 10, 50, stream.New(1, "probes")).Through(t.Context(), 6)
		if err != nil || wantErr != nil || !floats.EqualApprox(got, want, 1e-13) {
			t.Errorf("got %v, %v; want %v, %v", got, err, want, wantErr)
		}
	}
}

func TestMomentShortcutEqualsRealProducts(t *testing.T) {
	const probes, highest = 200, 9
	a, err := NewFIJL(128, 64, 10, stream.New(1, "a"))
	if err != nil {
		t.Fatal(err)
	}
	exact, products := NewSpectrum(a.GramDiagonal(), 128), 0
	counted := Func{M: 64, N: 128,
		Forward:   func(dst, x []float64) { products++; a.Apply(dst, x) },
		Transpose: func(dst, y []float64) { products++; a.Adjoint(dst, y) },
	}
	through := func(m *Moments) []float64 {
		chi, err := m.Through(t.Context(), highest)
		if err != nil {
			t.Fatal(err)
		}
		return chi
	}
	shortcut := ProbeMoments(a, exact.Max, probes, stream.New(1, "probes"))
	fast, slow, truth := through(shortcut), through(ProbeMoments(counted, exact.Max, probes, stream.New(1, "probes"))), through(exact.Moments(exact.Max))
	for j := range fast {
		want := exact.Trace(func(lambda float64) float64 { return math.Pow(lambda/exact.Max, float64(j)) })
		if math.Abs(fast[j]/slow[j]-1) > 1e-12 || math.Abs(truth[j]/want-1) > 1e-12 || math.Abs(fast[j]/want-1) > 0.2 || fast[j] == truth[j] {
			t.Errorf("χ_%d is %v by the shortcut, %v by products and %v by the rule; exactly, %v", j, fast[j], slow[j], truth[j], want)
		}
	}
	if shortcut.Products() != products {
		t.Errorf("the shortcut counts %d products, and real probing made %d", shortcut.Products(), products)
	}
}
