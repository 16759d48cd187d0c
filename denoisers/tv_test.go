package denoisers

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/warmstart/warmstart/internal/base/stream"
)

// reweightedTV minimizes TV's objective in the primal, by dense least squares in
// which each pixel's differences are weighted by 1/|∇x| of the last solution.
func reweightedTV(t *testing.T, r []float64, height, width int, lambda float64) []float64 {
	n := height * width
	noisy := mat.NewDense(n, len(r)/n, r)
	x := mat.DenseCopyOf(noisy)
	for range 300 {
		system := mat.NewDense(n, n, nil)
		add := func(i, j int, v float64) { system.Set(i, j, system.At(i, j)+v) }
		for i := range n {
			add(i, i, 1)
			var neighbours []int
			if (i+1)%width != 0 {
				neighbours = append(neighbours, i+1)
			}
			if i+width < n {
				neighbours = append(neighbours, i+width)
			}
			norm := 1e-7 * lambda
			for _, j := range neighbours {
				norm = math.Hypot(norm, floats.Distance(x.RawRowView(i), x.RawRowView(j), 2))
			}
			for _, j := range neighbours {
				add(i, i, lambda/norm)
				add(j, j, lambda/norm)
				add(i, j, -lambda/norm)
				add(j, i, -lambda/norm)
			}
		}
		if err := x.Solve(system, noisy); err != nil {
			t.Fatal(err)
		}
	}
	return x.RawMatrix().Data
}

func TestTVFindsTheMinimizer(t *testing.T) {
	const sigma = 3
	for _, c := range []struct {
		height, width int
		strength      float64
	}{{6, 9, 0.8}, {7, 5, 2}, {1, 40, 2}, {40, 1, 0.5}, {1, 1, 1}} {
		d, err := NewTV(c.height, c.width, c.strength)
		if err != nil {
			t.Fatal(err)
		}
		for _, parts := range []int{1, 2, 1} { // one denoiser serves both fields
			r := stream.Gaussian(make([]float64, parts*c.height*c.width), stream.New(1, "tv"))
			floats.AddConst(5, r[:len(r)/3])
			floats.Scale(sigma, r)
			got, kept := make([]float64, len(r)), slices.Clone(r)
			if err := d.Denoise(t.Context(), got, r, sigma*sigma); err != nil || !slices.Equal(r, kept) {
				t.Fatalf("%+v: the input was changed, or %v", c, err)
			}
			want := reweightedTV(t, r, c.height, c.width, c.strength*sigma)
			if off := floats.Distance(got, want, 2) / math.Sqrt(float64(len(r))) / sigma; !(off < 0.03) {
				t.Errorf("%+v, with %d parts: %.3gσ from the minimizer", c, parts, off)
			}
		}
	}
}

func TestTVRefusals(t *testing.T) {
	if _, err := NewTV(2, 3, -1); err == nil {
		t.Error("a negative strength was accepted")
	}
	d, _ := NewTV(2, 3, 0)
	if err := d.Denoise(t.Context(), make([]float64, 7), make([]float64, 7), 1); err == nil {
		t.Error("seven values passed for a 2×3 image")
	}
}
