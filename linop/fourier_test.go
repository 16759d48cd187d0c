package linop

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/dsp/fourier"
	"gonum.org/v1/gonum/floats"

	"github.com/warmstart/warmstart/internal/base/stream"
)

// gonumFFT2 transforms an image in place, with no normalization.
func gonumFFT2(z []complex128, height, width int) {
	across, down, column := fourier.NewCmplxFFT(width), fourier.NewCmplxFFT(height), make([]complex128, height)
	for row := range slices.Chunk(z, width) {
		across.Coefficients(row, row)
	}
	for j := range width {
		for i := range column {
			column[i] = z[i*width+j]
		}
		for i, v := range down.Coefficients(column, column) {
			z[i*width+j] = v
		}
	}
}

// These sizes have several chunks to a row and several bands, every radix, and
// in the last case work for two goroutines.
func TestLargeFourierEqualsGonum(t *testing.T) {
	rng := stream.New(1, "fourier")
	for _, shape := range [][2]int{{1, 5005}, {101, 67}, {143, 210}, {2310, 6}, {360, 384}} {
		height, width, n := shape[0], shape[1], shape[0]*shape[1]
		for _, field := range []Field{Real, Complex} {
			mask := must(UniformMask(n/3, height, width, rng))
			for k := range mask {
				mask[k] = mask[k] && k%width%5 != 2 // some columns are not needed
			}
			signs := RandomSigns(n, rng)
			a := must(NewFourier(FourierSettings{Height: height, Width: width, X: field, Mask: mask, Signs: signs}))
			x, z := normals(field.Parts()*n, rng), make([]complex128, n)
			for i, d := range signs {
				if field == Complex {
					z[i] = complex(d*x[2*i], d*x[2*i+1])
				} else {
					z[i] = complex(d*x[i], 0)
				}
			}
			gonumFFT2(z, height, width)
			var want []float64
			for k, v := range z {
				if mask[k] {
					want = append(want, real(v), imag(v))
				}
			}
			floats.Scale(a.Gain()/math.Sqrt(float64(n)), want)
			y := applied(a, x)
			if err := CheckAdjoint(a, 1e-11, rng); err != nil || !floats.EqualApprox(y, want, 1e-10) {
				t.Errorf("%d×%d, complex %v: off by %v; %v", height, width, field, floats.Distance(y, want, 2), err)
			}
			back := backProjected(a, y)
			if a.SetWorkers(3); !slices.Equal(applied(a, x), y) || !slices.Equal(backProjected(a, y), back) {
				t.Errorf("%d×%d, complex %v: the workers change the result", height, width, field)
			}
		}
	}
}

func TestVariableMaskHasItsDensity(t *testing.T) {
	const height, width, trials = 9, 12, 1000
	rng := stream.New(1, "mask")
	for _, m := range []int{1, 30, 100, height * width} {
		// Find f₀ by bisection.
		want := make([]float64, height*width)
		for low, high := 0.0, 1.0; high-low > 1e-12; {
			f0 := (low + high) / 2
			for k := range want {
				f := math.Hypot(math.Remainder(float64(k/width)/height, 1), math.Remainder(float64(k%width)/width, 1))
				want[k] = min(1, math.Pow(f0/f, 1.5))
			}
			if floats.Sum(want) < float64(m) {
				low = f0
			} else {
				high = f0
			}
		}
		counts := make([]float64, len(want))
		for trial := range trials {
			for k, kept := range must(VariableMask(m, height, width, rng)) {
				if kept {
					counts[k]++
				}
			}
			if floats.Sum(counts) != float64(m*(trial+1)) {
				t.Fatalf("a mask does not keep %d frequencies", m)
			}
		}
		for k, p := range want {
			if math.Abs(counts[k]-trials*p) > 4.5*math.Sqrt(trials*p*(1-p))+1e-6 {
				t.Errorf("m = %d: frequency %d was kept %v times, want about %v", m, k, counts[k], trials*p)
			}
		}
	}
}
