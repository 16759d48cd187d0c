package recovery_test

import (
	"context"
	"errors"
	"math"
	"slices"
	"strings"
	"testing"
	"time"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/warmstart/warmstart/algos"
	"github.com/warmstart/warmstart/algos/recovery"
	"github.com/warmstart/warmstart/denoisers"
	"github.com/warmstart/warmstart/linop"
)

func TestScaleDoesNotMatter(t *testing.T) {
	a, x := linop.NewDense(fill(40, 64, gaussian)), sparse(64, 5, 1)
	y, _ := measure(a, x, 40)
	want := run(t, a, y, x, recovery.Settings{})
	for _, c := range [][2]float64{{1e-40, 1e40}, {1e30, 1e-70}} { // of A and of x
		got := run(t, linop.Scale(a, c[0]), floats.ScaleTo(slices.Clone(y), c[0]*c[1], y), floats.ScaleTo(slices.Clone(x), c[1], x), recovery.Settings{})
		if math.Abs(got.db-want.db) > 0.01 {
			t.Errorf("%.2f dB at the scales %v, and %.2f dB at 1", got.db, c, want.db)
		}
	}
}

// counted counts the products of an operator, and hides its entries.
func counted(a linop.Operator, products *int) linop.Operator {
	m, n := a.Dims()
	return linop.Func{
		M: m, N: n,
		Forward:   func(dst, x []float64) { *products++; a.Apply(dst, x) },
		Transpose: func(dst, y []float64) { *products++; a.Adjoint(dst, y) },
	}
}

func TestABatch(t *testing.T) {
	for _, m := range []int{60, rows} { // by either method
		a := linop.NewDense(fill(m, max(m, 100), gaussian))
		var xs, ys [][]float64
		for k := range 6 {
			x := sparse(max(m, 100), m/8, uint64(k%5))
			if k == 3 {
				clear(x)
			}
			y, _ := measure(a, x, 40)
			xs, ys = append(xs, x), append(ys, y)
		}
		var last float64
		results, err := recovery.RecoverAll(t.Context(), a, ys, recovery.Settings{Workers: 3, Progress: func(_ string, done float64) {
			if done < last {
				t.Errorf("the progress goes back from %v to %v", last, done)
			}
			last = done
		}})
		must(t, err)
		for k, r := range results {
			if k == 3 && floats.Norm(r.X, 2) != 0 || k != 3 && !(decibels(r.X, xs[k]) < -35) {
				t.Errorf("column %d: %.1f dB by %s", k, decibels(r.X, xs[k]), r.Method)
			}
		}
		if first, again := results[0], results[5]; !floats.Equal(first.X, again.X) || first.NMSE != again.NMSE || first.Method != again.Method {
			t.Errorf("one y gives %v by %s in the first place, and %v by %s in the last", first.NMSE, first.Method, again.NMSE, again.Method)
		}
		alone, err := recovery.RecoverAll(t.Context(), a, ys, recovery.Settings{})
		must(t, err)
		if !slices.EqualFunc(results, alone, func(a, b recovery.Result) bool { return floats.Equal(a.X, b.X) }) || last < 0.999 {
			t.Errorf("the numbers depend on the workers, or the progress ends at %v", last)
		}
	}
}

func TestABatchReadsAOnce(t *testing.T) {
	a, products := linop.NewDense(fill(60, 100, gaussian)), 0
	y, _ := measure(a, sparse(100, 8, 1), 40)
	results, err := recovery.RecoverAll(t.Context(), counted(a, &products), slices.Repeat([][]float64{y}, 5), recovery.Settings{})
	must(t, err)
	if products > 60+30 || results[0].Products != products {
		t.Errorf("%d products, of which %d are reported", products, results[0].Products)
	}
}

func TestLimits(t *testing.T) {
	vector, picture := sparse(pixels, 30, 1), photograph(t, side)
	a := signedHadamard(t, 500)
	for _, most := range []int{1, 30, 150} {
		for _, s := range []recovery.Settings{{}, image} {
			x, products := vector, 0
			if s.MaxProducts = most; s.Height > 0 {
				x = picture
			}
			y, _ := measure(a, x, 40)
			o := run(t, counted(a, &products), y, x, s)
			if products > most || o.Products != products || !o.warns("limit") || most == 150 && !(o.db < -8 && o.Residual < 0.1) {
				t.Errorf("a limit of %d: %d products, %.1f dB, a residual of %g, and the warnings %v", most, products, o.db, o.Residual, o.Warnings)
			}
		}
	}
	y, _ := measure(a, vector, 40)
	if o := run(t, a, y, vector, recovery.Settings{MaxTime: time.Nanosecond}); !o.warns("limit") {
		t.Errorf("a limit on the time gives the warnings %v", o.Warnings)
	}
	run(t, a, y, vector, recovery.Settings{MaxProducts: 1e5, MaxTime: time.Hour}).want(t, -40)
}

// failing does something else at one of its calls.
type failing struct {
	denoisers.Denoiser
	calls *int
	at    int
	do    func() error
}

func (f failing) Denoise(ctx context.Context, dst, r []float64, variance float64) error {
	if *f.calls++; *f.calls == f.at {
		return f.do()
	}
	return f.Denoiser.Denoise(ctx, dst, r, variance)
}

func TestAFailureKeepsTheBestSoFar(t *testing.T) {
	a, x := linop.NewDense(fill(100, 200, gaussian)), sparse(200, 10, 1)
	y, _ := measure(a, x, 40)
	crash := errors.New("crash")
	for _, at := range []int{1, 6, 60} { // before any iterate, on all rows, and in the test
		for _, want := range []error{crash, context.Canceled} {
			ctx, cancel := context.WithCancel(t.Context())
			d := failing{denoisers.BernoulliGaussian{Sparsity: 0.05, Variance: 1}, new(int), at, func() error {
				if errors.Is(want, context.Canceled) {
					cancel()
				}
				return want
			}}
			r, err := recovery.Recover(ctx, a, y, recovery.Settings{Denoiser: func(float64, int) (denoisers.Denoiser, error) { return d, nil }})
			cancel()
			if !errors.Is(err, want) || (r.X == nil) != (at == 1) {
				t.Fatalf("at call %d: the error is %v, and X has %d values", at, err, len(r.X))
			}
			if at > 1 && (decibels(r.X, x) > -10 || len(r.Trace) < 2 || r.Warnings == nil || !math.IsNaN(r.NMSE)) {
				t.Errorf("at call %d: %.1f dB, %d iterations, and the warnings %v", at, decibels(r.X, x), len(r.Trace), r.Warnings)
			}
		}
	}
}

func TestWhatIsGivenIsUsed(t *testing.T) {
	a, x := linop.NewDense(fill(100, 160, coin)), sparse(160, 10, 1)
	y, vw := measure(a, x, 40)
	soft := func(float64, int) (denoisers.Denoiser, error) { return denoisers.SoftThreshold{}, nil }
	for want, s := range map[string]recovery.Settings{
		"WS-CG with":              {Algorithm: algos.WSCG{Damping: 3}, NoiseVariance: vw},
		"AMP with":                {Algorithm: algos.AMP{}, SNR: 1e4},
		"FISTA":                   {Algorithm: &algos.FISTA{}},
		"the lasso":               {Method: recovery.Lasso},
		"expectation propagation": {Algorithm: &algos.EP{}, NoiseVariance: vw},
		"the given denoiser":      {Denoiser: soft},
	} {
		o := run(t, a, y, x, s)
		if !strings.Contains(o.Method, want) || o.db > -25 || s.NoiseVariance+s.SNR > 0 && math.Abs(o.NoiseVariance/vw-1) > 0.01 {
			t.Errorf("%.1f dB by %s, with a noise of %v; want %q", o.db, o.Method, o.NoiseVariance, want)
		}
	}
	if o := run(t, a, y, x, recovery.Settings{Algorithm: algos.VAMP{}, Iterations: 2}); !o.suggests(recovery.CureIterations) || len(o.Trace) != 2 {
		t.Errorf("%d iterations, with the warnings %v", len(o.Trace), o.Warnings)
	}
}

func TestBadInput(t *testing.T) {
	a, y := linop.NewDense(fill(4, 6, gaussian)), []float64{1, 2, 3, 4}
	for want, c := range map[string]struct {
		a linop.Operator
		y []float64
		s recovery.Settings
	}{
		"no operator":            {nil, y, recovery.Settings{}},
		"is zero":                {linop.NewDense(mat.NewDense(4, 6, nil)), y, recovery.Settings{}},
		"has 3 values":           {a, y[:3], recovery.Settings{}},
		"must be finite":         {a, []float64{1, math.NaN(), 3, 4}, recovery.Settings{}},
		"2×2 image":              {a, y, recovery.Settings{Height: 2, Width: 2}},
		"three vectors":          {a, y, recovery.Settings{Height: 2, Width: 3, Colour: true}},
		"one positive":           {a, y, recovery.Settings{NoiseVariance: 1, SNR: 1}},
		"one value for":          {a, y, recovery.Settings{Channel: algos.NewSign()}},
		"for real data":          {a, y, recovery.Settings{Channel: algos.NewSign(), Y: linop.Complex}},
		"give ep, ridge":         {a, y, recovery.Settings{Method: "gamp"}},
		"given for 3 rows":       {a, y, recovery.Settings{RowNoise: y[:3]}},
		"row 1 (from 0) is 0":    {a, y, recovery.Settings{RowNoise: []float64{1, 0, 1, 1}}},
		"cannot be non-negative": {a, y, recovery.Settings{NonNegative: true, X: linop.Complex}},
		"time and memory":        {a, y, recovery.Settings{Method: recovery.EP, MaxBytes: 1}},
		"through a channel":      {a, y, recovery.Settings{Channel: algos.NewSign(), Intercept: true}},
	} {
		if _, err := recovery.Recover(t.Context(), c.a, c.y, c.s); !errors.Is(err, recovery.ErrBadInput) || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestBaselinesLearnNoNoise(t *testing.T) {
	a, x := linop.NewDense(fill(100, 200, gaussian)), sparse(200, 10, 1)
	y, _ := measure(a, x, 40)
	for _, algorithm := range []algos.Algorithm{algos.AMP{}, algos.CAMP{}, algos.PnPADMM{}, algos.FISTA{}} {
		if o := run(t, a, y, x, recovery.Settings{Algorithm: algorithm, Iterations: 40}); !math.IsNaN(o.NoiseVariance) || len(o.Trace) > 40 {
			t.Errorf("%s reports the noise %g, after %d iterations", o.Method, o.NoiseVariance, len(o.Trace))
		}
	}
	if o := run(t, a, y, x, recovery.Settings{Algorithm: algos.AMP{}}); !(o.db < -35) {
		t.Errorf("AMP gives %.1f dB", o.db)
	}
}
