package catalog

import (
	"fmt"
	"math"
	"reflect"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/warmstart/warmstart/algos"
	"github.com/warmstart/warmstart/denoisers"
	"github.com/warmstart/warmstart/experiments/internal/config"
	"github.com/warmstart/warmstart/internal/base/stream"
	"github.com/warmstart/warmstart/linop"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// table returns the inline table with these keys.
func table(keys string) config.Entry {
	return must(config.Setting{Flag: "test", Value: "{" + keys + "}"}.Entry())
}

// Hashes, memory, noise and limits go by a Fit, without ever seeing the operator.
func TestAFitDescribesTheDraw(t *testing.T) {
	realX, complexX := Shape{Height: 256}, Shape{Height: 128, Complex: true}
	for _, c := range []struct {
		keys      string
		x         Shape
		hasLimits bool
	}{
		{"kind = 'fijl', kappa = 10, delta = 0.5", realX, true},
		{"kind = 'fijl', kappa = 10, delta = 0.5, mix = true", realX, true},
		{"kind = 'hadamard', delta = 0.25", realX, true},
		{"kind = 'gaussian', delta = 1.5", realX, true},
		{"kind = 'gaussian', delta = 0.25, complex = true", realX, true},
		{"kind = 'gaussian', delta = 0.5", complexX, true},
		{"kind = 'gaussian', delta = 0.5, correlation = 0.5", realX, false},
		{"kind = 'gaussian', delta = 0.5, mean = 1", realX, false},
		{"kind = 'haar', kappa = 10, delta = 1.5", realX, true},
		{"kind = 'haar', kappa = 10, delta = 0.5", complexX, true},
		{"kind = 'haar', kappa = 10, delta = 0.25, complex = true", realX, false},
		{"kind = 'fourier', delta = 0.5", complexX, true},
		{"kind = 'fourier', delta = 0.5, masks = 1", complexX, true},
		{"kind = 'fourier', delta = 0.5", realX, false},
		{"kind = 'fourier', delta = 1, masks = 2", complexX, false},
		{"kind = 'fourier', masks = 2", realX, false},
	} {
		o := must(new(Env).Operator(table(c.keys)))
		fit, drawn := must(o.Fit(c.x)), must(o.Draw(t.Context(), Host{}, c.x, stream.New(1, c.keys)))
		m, n := drawn.A.Dims()
		known, _ := linop.KnownGram(drawn.A)
		if m != fit.Rows || n != c.x.Len() || drawn.Complex != fit.Complex || fit.KnownGram && known == nil || (fit.Spectrum != nil) != c.hasLimits {
			t.Errorf("%s is %d×%d, but its fit is %+v", c.keys, m, n, fit)
		}
		if fit.Spectrum == nil {
			continue
		}
		limit, own := must(fit.Spectrum()), must(linop.Decompose(t.Context(), drawn.A)).Spectrum()
		for power := range 3 {
			moment := func(lambda float64) float64 { return math.Pow(lambda, float64(power)) }
			if got, want := limit.Trace(moment), own.Trace(moment); math.Abs(got/want-1) > 0.04 {
				t.Errorf("%s: moment %d of the limit is %.3f, and of a draw %.3f", c.keys, power, got, want)
			}
		}
	}
}

func TestASignalFollowsItsPrior(t *testing.T) {
	for _, keys := range []string{
		"kind = 'bernoulli-gaussian', sparsity = 0.3", "kind = 'bernoulli-gaussian', sparsity = 0.3, complex = true",
		"kind = 'non-negative', sparsity = 0.3", "kind = 'alphabet', symbols = '16qam'", "kind = 'alphabet', points = [0, 0, 3]",
	} {
		s := must(new(Env).Signals(table(keys+", n = 40000"), Limits{}))[0]
		const variance = 0.2
		x, prior := s.Draw(stream.New(1, "x")), s.Traits().Prior
		r := stream.Gaussian(make([]float64, len(x)), stream.New(1, "noise"))
		floats.AddScaledTo(r, x, math.Sqrt(variance), r)
		estimate := make([]float64, len(x))
		if err := prior.Denoise(t.Context(), estimate, r, variance); err != nil {
			t.Fatal(err)
		}
		distribution := must(prior.Distribution())
		want := must(distribution.Average(t.Context(), prior, denoisers.Observation{Variance: variance})).MSE
		power, mse := floats.Dot(x, x)/float64(len(x)), math.Pow(floats.Distance(estimate, x, 2), 2)/float64(len(x))
		if math.Abs(power/distribution.Power()-1) > 0.05 || math.Abs(mse-want) > 0.05*want+0.002 {
			t.Errorf("%s: a draw has power %.3f and error %.4f, and its prior %.3f and %.4f", keys, power, mse, distribution.Power(), want)
		}
	}
}

func TestADefaultHasOneHashWhetherItIsWrittenOrNot(t *testing.T) {
	identity := func(keys string) string {
		a := must((&Env{Version: 2}).Algorithm(table(keys), algos.Outline{M: 50, N: 100, Iterations: 5, KnownGram: true, Differentiable: true}))
		return string(must(Identity(a).MarshalJSON()))
	}
	for name, defaults := range map[string]string{
		"vamp": "variance = 'guarded', relaxation = 1, damping = 1", "amp": "relaxation = 1, divergence = 'exact'",
		"ws-chebyshev": "relaxation = 1, memory = 8", "ws-gd": "inner = 10, correction = 'quadrature', spectrum = 'lanczos'",
		"mamp": "damping = 3", "pnp-admm": "schedule = 30, last_sigma = 0.03", "fista": "lambda = 0.01",
	} {
		if bare, written := identity("algorithm = '"+name+"'"), identity("algorithm = '"+name+"', "+defaults); bare != written {
			t.Errorf("%s differs from %s", bare, written)
		}
	}
}

// A key that matched no field would enter the hash, and change no run.
func TestEveryKeyOfAMethodReachesItsPlanner(t *testing.T) {
	for field := range reflect.TypeFor[method]().Fields() {
		key, _, _ := strings.Cut(field.Tag.Get("json"), ",")
		for word := range strings.FieldsSeq(field.Tag.Get("of")) {
			if meanings[field.Name][word] == nil {
				t.Errorf("%s = %q has no meaning", key, word)
			}
		}
		for _, k := range Algorithms.Kinds {
			if k.planner == nil || !k.Has(key) || key == "as_noise" || k.Name == "vamp" && key == "spectrum" { // the catalog's own keys
				continue
			}
			// A value of the wrong type panics, and one that is lost comes back as the default.
			values := map[string][]string{"taps": {"[1, 0.5]"}, "memory": {"0", "7"}}[key]
			for word := range strings.FieldsSeq(field.Tag.Get("of")) {
				values = append(values, "'"+word+"'")
			}
			if field.Type.Kind() == reflect.Int {
				values = []string{"7"}
			} else if field.Type.Kind() == reflect.Float64 {
				values = []string{"0.375"}
			}
			for _, value := range values {
				given, _, err := decode[Algorithm](Algorithms, table(fmt.Sprintf("algorithm = '%s', %s = %s", k.Name, key, value)))
				if err != nil {
					t.Fatal(err)
				}
				var back method
				back.adopt(given.(interface{ planner() algos.Planner }).planner())
				want, _ := Settings(given).Get(key)
				if got, _ := config.FieldsOf(&back).Get(key); !reflect.DeepEqual(got.Value, want.Value) {
					t.Errorf("%s: %s = %s comes back from %T as %v", k.Name, key, value, k.planner, got.Value)
				}
			}
		}
	}
}

// A default that has no word would be left out of the hash, as if it had not changed.
func TestEveryDefaultOfAMethodHasAWord(t *testing.T) {
	for _, k := range Algorithms.Kinds {
		if k.planner == nil || k.Theory {
			continue
		}
		for _, exact := range []bool{false, true} {
			outline := algos.Outline{M: 50, N: 100, Iterations: 10, Differentiable: exact || k.Denoising == NeedsPrior}
			plan := must((&Env{Version: 2}).Algorithm(table("algorithm = '"+k.Name+"'"), outline)).Plan()
			for field, value := range reflect.ValueOf(plan.Algorithm).Fields() {
				if words := meanings[field.Name]; words != nil && !value.IsZero() && wordFor(words, value.Interface()) == "" {
					t.Errorf("%s: the default %s, %#v, has no word", k.Name, field.Name, value)
				}
			}
		}
	}
}

func TestAChangeOfKindKeepsOnlyTheKeysThatMeanTheSame(t *testing.T) {
	for _, c := range []struct {
		kinds            *Registry
		base, over, want string
	}{
		{Operators, "kind = 'fijl', kappa = 3, delta = 1, mix = true", "kind = 'haar'", "map[delta:1 kappa:3 kind:haar]"},
		{Denoisers, "kind = 'bm3d', threshold = 3", "kind = 'soft-threshold'", "map[kind:soft-threshold]"},
		{Denoisers, "kind = 'nlm', strength = 3", "kind = 'tv'", "map[kind:tv]"},
		{Signals, "kind = 'image', path = 'a', fallback = 'bee', size = 8", "name = 'bee'", "map[kind:image name:bee size:8]"},
	} {
		if got := fmt.Sprint(c.kinds.Merge(table(c.base), table(c.over)).Plain()); got != c.want {
			t.Errorf("%s under %s gives %s, want %s", c.base, c.over, got, c.want)
		}
	}
}

func TestBitsGiveEqualCellsInUnitsOfTheRMS(t *testing.T) {
	channel := must(must(new(Env).Channel(table("kind = 'quantize', bits = 2"))).New(10))
	y := []float64{-100, -12.1, -11.9, -0.1, 0.1, 11.9, 12.1, 100}
	channel.Apply(y, y)
	for i := 1; i < len(y); i++ {
		if sameCell := i%2 == 1; (y[i] == y[i-1]) != sameCell {
			t.Fatalf("the edges are not at 0 and ±12: %v", y)
		}
	}
	if _, err := new(Env).Channel(table("kind = 'quantize', thresholds = [1, 0]")); err == nil || strings.Contains(err.Error(), "algos") {
		t.Errorf("thresholds out of order give %v", err)
	}
}

// The compiler checks a row's methods, but not its names.
func TestEveryRowIsComplete(t *testing.T) {
	for _, r := range []*Registry{Signals, Operators, Channels, Denoisers, Algorithms} {
		for i, k := range r.Kinds {
			if k.About == "" || k.Name != strings.ToLower(k.Name) || slices.ContainsFunc(r.Kinds[:i], func(other *Kind) bool { return other.Name == k.Name }) {
				t.Errorf("%q needs a description, and a name of its own in lower case", k.Name)
			}
			_, isMethod := k.defaults.(interface{ planner() algos.Planner })
			if isMethod != (reflect.ValueOf(k.planner).Kind() == reflect.Struct) {
				t.Errorf("%s: a row needs a planner, which is a struct and no pointer, exactly if its defaults embed method", k.Name)
			}
			named := slices.Concat(k.required, k.private)
			for key, displaced := range k.displaces {
				named = append(append(named, key), displaced...)
			}
			for _, key := range append(named, k.keys...) {
				if !k.Has(key) || !slices.Contains(config.Keys(k.defaults), key) {
					t.Errorf("%s names the key %q, which %T lacks", k.Name, key, k.defaults)
				}
			}
		}
	}
}

// Runs are planned by the row, before there is a denoiser to ask.
func TestADenoisersRowDescribesIt(t *testing.T) {
	x := Traits{Shape: Shape{Height: 16, Width: 16}, Alphabet: &denoisers.Alphabet{Points: []float64{-1, 1}}}
	for _, k := range Denoisers.Kinds {
		if k.Has("run") {
			continue
		}
		made := must(must(new(Env).Denoiser(table("kind = '"+k.Name+"'"), x)).New(Host{}, x.Shape))
		if _, hasFormula := made.(denoisers.Differentiable); hasFormula != k.Entrywise || k.Workspace == 0 {
			t.Errorf("%s makes a %T, but its row has Entrywise = %t and Workspace = %g", k.Name, made, k.Entrywise, k.Workspace)
		}
	}
}
