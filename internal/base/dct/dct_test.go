package dct

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/dsp/fourier"
	"gonum.org/v1/gonum/floats"
)

// A problem is a plan's arguments, and an input for each of its products.
type problem struct {
	signs, gains, x, y []float64
	rows               []int
}

func newProblem(n, m int) problem {
	rng := rand.New(rand.NewPCG(uint64(n), uint64(m)))
	p := problem{signs: normals(n, rng), gains: normals(m, rng), x: normals(n, rng), y: normals(m, rng), rows: rng.Perm(n)[:m]}
	for i, v := range p.signs {
		p.signs[i] = math.Copysign(1, v)
	}
	return p
}

func normals(n int, rng *rand.Rand) []float64 {
	v := make([]float64, n)
	for i := range v {
		v[i] = rng.NormFloat64()
	}
	return v
}

func (p problem) plan(k kernels, b blocking) *Plan { return newPlan(p.signs, p.rows, p.gains, k, b) }

// products runs both products into vectors of NaN, so that a value that is
// left unwritten, or added to, shows.
func (p problem) products(plan *Plan) (ax, aty []float64) {
	nan := []float64{math.NaN()}
	ax, aty = slices.Repeat(nan, len(p.y)), slices.Repeat(nan, len(p.x))
	plan.Forward(ax, p.x)
	plan.Transpose(aty, p.y)
	return ax, aty
}

// bySums computes both products from the definition, in O(MN).
func (p problem) bySums() (ax, aty []float64) {
	n := len(p.x)
	cos := make([]float64, 4*n)
	for j := range cos {
		cos[j] = math.Cos(math.Pi * float64(j) / float64(2*n))
	}
	ax, aty = make([]float64, len(p.y)), make([]float64, n)
	for i, k := range p.rows {
		norm := math.Sqrt(float64(min(k+1, 2)) / float64(n))
		var lost float64 // Kahan's compensation
		for j, sign := range p.signs {
			a := p.gains[i] * norm * sign * cos[k*(2*j+1)%(4*n)]
			term := a*p.x[j] - lost
			sum := ax[i] + term
			ax[i], lost = sum, sum-ax[i]-term
			aty[j] += a * p.y[i]
		}
	}
	return ax, aty
}

// byGonum computes both products with FFTPACK's quarter-wave transforms.
// CosSequence is 4·Σ x_j·cos, and CosCoefficients doubles all terms but the first.
func (p problem) byGonum() (ax, aty []float64) {
	n := len(p.x)
	fft := fourier.NewQuarterWaveFFT(n)
	all := fft.CosSequence(nil, floats.MulTo(make([]float64, n), p.signs, p.x))
	ax, aty = make([]float64, len(p.y)), make([]float64, n)
	for i, k := range p.rows {
		twice := float64(min(k+1, 2))
		gain := p.gains[i] * math.Sqrt(twice/float64(n))
		ax[i], aty[k] = gain*all[k]/4, gain*p.y[i]/twice
	}
	floats.Mul(fft.CosCoefficients(aty, aty), p.signs)
	return ax, aty
}

// check compares a plan's products with the wanted ones, relative to the inputs' size.
func (p problem) check(t *testing.T, name string, plan *Plan, wantAx, wantAty []float64, tolerance float64) {
	t.Helper()
	ax, aty := p.products(plan)
	if e := floats.Distance(ax, wantAx, 2) / floats.Norm(p.gains, 2); !(e < tolerance) {
		t.Errorf("%s, N = %d, M = %d: Forward is off by %.2g", name, len(p.x), len(p.y), e)
	}
	if e := floats.Distance(aty, wantAty, 2) / floats.Norm(wantAty, 2); !(e < tolerance) {
		t.Errorf("%s, N = %d, M = %d: Transpose is off by %.2g", name, len(p.x), len(p.y), e)
	}
}

func kernelSets() []kernels {
	if fast := fastestKernels(); fast.name != "go" {
		return []kernels{fast, goKernels()}
	}
	return []kernels{goKernels()}
}

func TestShortLengthsMatchTheDefinition(t *testing.T) {
	// Tiny blockings give short lengths the strips, row pairs and recursion of long ones.
	blockings := []blocking{
		cacheBlocking(),
		{rows: 1000, row: 1, strip: 1, segment: 1, leaf: 1},
		{rows: 8, row: 3, strip: 8, segment: 3, leaf: 4},
		{rows: 3, row: 20, strip: 24, segment: 8, leaf: 4},
	}
	for i := 1; i <= 150; i++ {
		for _, n := range []int{i, lineLen * i} {
			for _, m := range []int{1, (n + 19) / 20, n} {
				p := newProblem(n, m)
				ax, aty := p.bySums()
				for _, k := range kernelSets() {
					for _, b := range blockings {
						p.check(t, fmt.Sprint(k.name, b), p.plan(k, b), ax, aty, 1e-14)
					}
				}
			}
		}
	}
}

func TestLongLengthsMatchGonum(t *testing.T) {
	for _, n := range []int{101 * 77, 1 << 16, 1 << 17, 8 * 3 * 5 * 7 * 11 * 13, 8 * 15625, 250 * 250, 321 * 375, 768 * 512, 1 << 20} {
		p := newProblem(n, n/3)
		ax, aty := p.byGonum()
		for _, k := range kernelSets() {
			p.check(t, k.name, p.plan(k, cacheBlocking()), ax, aty, 2e-13) // gonum's own error reaches 7e-14
		}
	}
}

// Gonum takes O(N²) for a prime, so a few rows are summed instead.
func TestLongPrimeMatchesTheDefinition(t *testing.T) {
	const n = 262139
	p := newProblem(n, 24)
	p.rows = append([]int{0, 1, n / 2, n/2 + 1, n - 1}, p.rows[5:]...)
	ax, aty := p.bySums()
	for _, k := range kernelSets() {
		p.check(t, k.name, p.plan(k, cacheBlocking()), ax, aty, 3e-15)
	}
}

func TestWorkersChangeNoBit(t *testing.T) {
	for _, n := range []int{1 << 19, 8 * 3 * 15625, 400009} {
		p := newProblem(n, n/4)
		plan := New(p.signs, p.rows, p.gains)
		wantAx, wantAty := p.products(plan)
		for _, workers := range []int{-1, 0, 2, 3, 1000} {
			plan.SetWorkers(workers)
			if ax, aty := p.products(plan); !slices.Equal(ax, wantAx) || !slices.Equal(aty, wantAty) {
				t.Errorf("N = %d: %d workers change the result", n, workers)
			}
		}
	}
}

func TestProductsLeaveNothingBehind(t *testing.T) {
	for _, n := range []int{1 << 15, 30011} {
		p := newProblem(n, n/2)
		plan := New(p.signs, p.rows, p.gains)
		wantAx, wantAty := p.products(plan)
		spoilt := newProblem(n, n/2)
		spoilt.x[1], spoilt.y[1] = math.NaN(), math.Inf(1)
		spoilt.products(plan)
		if ax, aty := p.products(plan); !slices.Equal(ax, wantAx) || !slices.Equal(aty, wantAty) {
			t.Errorf("N = %d: an earlier input changes the result", n)
		}
		if fresh := newProblem(n, n/2); !slices.Equal(p.x, fresh.x) || !slices.Equal(p.y, fresh.y) {
			t.Errorf("N = %d: a product changed its input", n)
		}
	}
}

func TestProductsDoNotAllocate(t *testing.T) {
	for _, n := range []int{256, 8 * 7 * 11, 1 << 18, 1<<18 + 1} {
		p := newProblem(n, n/20)
		plan := New(p.signs, p.rows, p.gains)
		ax, aty := p.products(plan)
		if a := testing.AllocsPerRun(3, func() { plan.Forward(ax, p.x); plan.Transpose(aty, p.y) }); a != 0 {
			t.Errorf("N = %d: %v allocations", n, a)
		}
	}
}
