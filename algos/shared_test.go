package algos

import (
	"context"
	"errors"
	"strings"
	"sync"
	"sync/atomic"
	"testing"

	"github.com/warmstart/warmstart/internal/base/stream"
	"github.com/warmstart/warmstart/linop"
)

// opaque hides all but a's products, and counts them.
func opaque(a linop.Operator, products *atomic.Int64) linop.Operator {
	m, n := a.Dims()
	return linop.Func{M: m, N: n,
		Forward:   func(dst, x []float64) { products.Add(1); a.Apply(dst, x) },
		Transpose: func(dst, y []float64) { products.Add(1); a.Adjoint(dst, y) },
	}
}

func TestSharingChangesOnlyTheWork(t *testing.T) {
	const iterations = 3
	algorithms := []Algorithm{
		VAMP{}, VAMP{Damping: 2}, PnPADMM{Exact: true}, WSChebyshev{Inner: 2}, CAMP{}, CAMP{Spectrum: SpectrumShortLanczos}, MAMP{Spectrum: SpectrumMoments},
		WSCG{Inner: 1, Correction: Moments{}}, WSGD{Inner: 2, Correction: Moments{}},
	}
	for _, hidden := range []bool{false, true} {
		var alone, together atomic.Int64
		draw := func(products *atomic.Int64, shared *Shared) testCase {
			c := fijlCase(t, 128, 3, 1) // an operator of its own, as a FIJL is not for concurrent use
			if c.Shared = shared; hidden {
				c.A = opaque(c.A, products)
			}
			return c
		}
		var runs sync.WaitGroup
		shared := new(Shared)
		for _, a := range algorithms {
			want, wantErr := draw(&alone, nil).run(t, a, iterations)
			c := draw(&together, shared)
			runs.Go(func() {
				got, err := c.run(t, a, iterations)
				if err != nil || wantErr != nil {
					t.Errorf("%#v: %v shared, and %v alone", a, err, wantErr)
					return
				}
				for i := range want {
					if got[i].nmse != want[i].nmse || got[i].Products != want[i].Products {
						t.Errorf("%#v: shared, step %d has the error %v after %d products; alone, %v after %d", a, i, got[i].nmse, got[i].Products, want[i].nmse, want[i].Products)
					}
				}
			})
		}
		runs.Wait()
		if hidden && 3*together.Load() > 2*alone.Load() {
			t.Errorf("the runs made %d products together, and %d alone", together.Load(), alone.Load())
		}
	}
}

func TestSharedFactors(t *testing.T) {
	var products atomic.Int64
	c := fijlCase(t, 256, 3, 1)
	c.A = opaque(c.A, &products)
	eigen, err := linop.Decompose(t.Context(), c.A)
	must(t, err)
	products.Store(0)
	c.Shared = NewShared(eigen)
	step := c.complete(t, VAMP{}, 3)[2]
	near(t, "products made", float64(products.Load()), float64(step.Products), 0)
	near(t, "PnP-ADMM's dB with the exact step", c.final(t, PnPADMM{Exact: true}, 5), c.final(t, PnPADMM{Inner: 60}, 5), 1e-6)

	other := fijlCase(t, 128, 3, 1)
	other.Shared = c.Shared
	if _, err := other.run(t, VAMP{}, 1); err == nil || !strings.Contains(err.Error(), "one for each operator") {
		t.Errorf("another operator: %v, want a refusal", err)
	}
}

func TestCancelledWorkIsNotShared(t *testing.T) {
	a := WSCG{Inner: 1, Correction: Moments{}}
	c := fijlCase(t, 64, 3, 1)
	sound, products := c.A, new(atomic.Int64)
	c.A = opaque(sound, products)
	want := c.complete(t, a, 1)[0]
	for _, after := range []int64{10, products.Load() - 1000} { // in Lanczos, and in the probing
		c.Shared = new(Shared)
		ctx, cancel := context.WithCancel(t.Context())
		doomed := c
		doomed.A = linop.Func{M: 32, N: 64, Transpose: sound.Adjoint, Forward: func(dst, x []float64) {
			if sound.Apply(dst, x); products.Add(2) > after {
				cancel()
			}
		}}
		products.Store(0)
		if _, err := c.score(a.Iterate(ctx, doomed.Problem, c.denoiser), 1); !errors.Is(err, context.Canceled) {
			t.Fatalf("%v, want the cancellation", err)
		}
		cancel()
		if got := c.complete(t, a, 1)[0]; got.nmse != want.nmse || got.Products != want.Products {
			t.Errorf("after a cancelled run: %v with %d products, want %v with %d", got.nmse, got.Products, want.nmse, want.Products)
		}
	}
}

func TestFactorsOfAnotherSizeAreRefused(t *testing.T) {
	c := fijlCase(t, 64, 3, 1)
	c.A = opaque(c.A, new(atomic.Int64))
	eigen, err := linop.Decompose(t.Context(), fijlCase(t, 32, 3, 1).A)
	must(t, err)
	c.Shared = NewShared(eigen)
	if _, err := c.run(t, VAMP{}, 1); err == nil || !strings.Contains(err.Error(), "one for each operator") {
		t.Errorf("%v, want a refusal", err)
	}
}

func TestARunAloneSavesNothing(t *testing.T) {
	c := fijlCase(t, 64, 3, 1)
	if saved := c.complete(t, WSCG{Inner: 1, Correction: Moments{}}, 1)[0].Saved; saved != 0 {
		t.Errorf("Saved is %v", saved)
	}
}

// storedOperator counts the products of a matrix whose entries it passes on.
type storedOperator struct {
	linop.Operator
	matrix *linop.Dense
}

func (s storedOperator) Entries() linop.Entries { return linop.EntriesOf(s.matrix) }

func TestAStoredMatrixIsProbedByItsEntries(t *testing.T) {
	matrix, err := linop.NewGaussian(40, 20, stream.New(1, "operator"))
	must(t, err)
	var fast, slow atomic.Int64
	a := WSCG{Inner: 1, Correction: Moments{}}
	got := sparseCase(storedOperator{opaque(matrix, &fast), matrix}, 1).complete(t, a, 1)[0]
	want := sparseCase(opaque(matrix, &slow), 1).complete(t, a, 1)[0]
	near(t, "v_h", got.VH, want.VH, 1e-10)
	if got.Products != want.Products || slow.Load()-fast.Load() < momentProbes {
		t.Errorf("it made %d products and counted %d; without the entries, %d and %d", fast.Load(), got.Products, slow.Load(), want.Products)
	}
}

func TestSharedFactorsSolveWithTheCallersOperator(t *testing.T) {
	const m, n, rho = 12, 5, 0.1
	tall, err := linop.NewGaussian(n, m, stream.New(1, "A"))
	if err != nil {
		t.Fatal(err)
	}
	var shared Shared
	var first, second atomic.Int64
	_, errFirst := shared.Eigen(t.Context(), opaque(tall, &first))
	eigen, errSecond := shared.Eigen(t.Context(), opaque(tall, &second))
	if err := errors.Join(errFirst, errSecond); err != nil || second.Load() > 0 {
		t.Fatalf("the second caller made %d products to factor A, and the error is %v", second.Load(), err)
	}
	first.Store(0)
	z, mu := stream.Gaussian(make([]float64, m), stream.New(1, "z")), make([]float64, m)
	if eigen.Solve(mu, z, rho); first.Load() > 0 {
		t.Errorf("the second caller's solve made %d products with the first caller's operator", first.Load())
	}
	back, got := make([]float64, n), make([]float64, m)
	tall.Adjoint(back, mu)
	tall.Apply(got, back)
	if blend(got, 1, got, rho, mu); meanSquareDistance(got, z) > 1e-24 {
		t.Errorf("(ρI + G)μ is %v; want %v", got, z)
	}
}
