package algos_test

import (
	"context"
	"fmt"
	"math"
	"os"
	"regexp"
	"strings"
	"testing"

	"github.com/warmstart/warmstart/algos"
	"github.com/warmstart/warmstart/denoisers"
)

// garrote is the non-negative garrote, with its threshold at 1.5σ.
type garrote struct{}

func (garrote) Denoise(_ context.Context, dst, r []float64, variance float64) error {
	for i, v := range r {
		dst[i] = 0
		if math.Abs(v) > 1.5*math.Sqrt(variance) {
			dst[i] = v - 1.5*1.5*variance/v
		}
	}
	return nil
}

// matchedFilter takes μ = z, so that P(λ) = 1 and γ = tr(G)/N = 1.
type matchedFilter struct{ back []float64 }

func newMatchedFilter(_ context.Context, s *algos.State) (algos.LinearStep, error) {
	_, n := s.Operator().Dims()
	return matchedFilter{make([]float64, n)}, nil
}

func (f matchedFilter) Solve(_ context.Context, s *algos.State) (algos.Solution, error) {
	s.Operator().Adjoint(f.back, s.Residual())
	return algos.Solution{AdjointMu: f.back, Gamma: []float64{1}}, nil
}

// Run a denoiser of your own. It has no divergence, so the loop estimates one.
func Example_ownDenoiser() {
	problem, x := sparseProblem()
	steps := algos.WSChebyshev{}.Iterate(context.Background(), problem, garrote{})
	fmt.Printf("%.0f dB\n", finalError(steps, x))
	// Output: -43 dB
}

// Run a linear step of your own.
func ExampleLoop() {
	problem, x := sparseProblem()
	method := algos.Loop{NewStep: newMatchedFilter, Memoryless: true}
	steps := method.Iterate(context.Background(), problem, denoisers.BernoulliGaussian{Sparsity: 0.1})
	fmt.Printf("%.0f dB\n", finalError(steps, x))
	// Output: -7 dB
}

// The manual's Go code must be code that is compiled and run here.
func TestManualQuotesTheExamples(t *testing.T) {
	read := func(path string) string {
		data, err := os.ReadFile(path)
		if err != nil {
			t.Fatal(err)
		}
		return string(data)
	}
	squeeze := func(code string) string { return strings.Join(strings.Fields(code), " ") }
	compiled := squeeze(read("extending_test.go") + read("example_test.go") + read("../linop/example_test.go"))
	blocks := regexp.MustCompile("(?s)```go\r?\n(.*?)```").FindAllStringSubmatch(read("../docs/extending.md")+read("../docs/theory.md"), -1)
	if len(blocks) < 4 {
		t.Fatalf("found %d blocks of Go in the manual, want at least 4", len(blocks))
	}
	for _, block := range blocks {
		if !strings.Contains(compiled, squeeze(block[1])) {
			t.Errorf("no example has this code:\n%s", block[1])
		}
	}
}
