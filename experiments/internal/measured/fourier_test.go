package measured

import (
	"fmt"
	"math"
	"math/cmplx"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/warmstart/warmstart/experiments/internal/arrayio"
	"github.com/warmstart/warmstart/experiments/internal/layout"
	"github.com/warmstart/warmstart/experiments/internal/picture"
)

// centredSpectrum returns fftshift(fft2(x)) of a complex image, by its definition.
// With centredImage, the image's origin is in its middle too.
func centredSpectrum(x []float64, height, width int, centredImage bool) []float64 {
	along := func(x []float64, n int) (transposed []float64) {
		origin := 0
		if centredImage {
			origin = n / 2
		}
		for k := range n {
			for line := range slices.Chunk(x, 2*n) {
				var sum complex128
				for j := range n {
					sum += complex(line[2*j], line[2*j+1]) * cmplx.Rect(1/math.Sqrt(float64(n)), -2*math.Pi*float64((k-n/2)*(j-origin))/float64(n))
				}
				transposed = append(transposed, real(sum), imag(sum))
			}
		}
		return transposed
	}
	return along(along(x, width), height)
}

func TestCoilsAndLinesFollowTheirDefinition(t *testing.T) {
	const coils, height, width, n = 2, 5, 6, 5 * 6
	f, x, maps := newFolder(t), random(2*n, "x"), random(2*coils*n, "maps")
	clear(maps[2*7:][:2])
	clear(maps[2*(n+7):][:2])
	f.options.CanDetectReal = true
	line := []float64{1, 0, 1, 1, 0, 0}
	var whole, samples, wholeNoise, listedNoise []float64
	for sensitivity := range slices.Chunk(maps, 2*n) {
		var seen []float64
		for j := range n {
			v := complex(sensitivity[2*j], sensitivity[2*j+1]) * complex(x[2*j], x[2*j+1])
			seen = append(seen, real(v), imag(v))
		}
		spectrum := centredSpectrum(seen, height, width, true)
		for j := range n {
			v := spectrum[2*j:][:2]
			if floats.Scale(line[j%width], v); line[j%width] == 1 {
				samples, listedNoise = append(samples, v...), append(listedNoise, floats.Norm(v, 2))
			}
			whole, wholeNoise = append(whole, v...), append(wholeNoise, floats.Norm(v, 2))
		}
	}
	stack := func(values []float64) *arrayio.Array {
		return &arrayio.Array{Rows: coils, Cols: height, Layers: width, Complex: len(values) > coils*n, Data: values}
	}
	list := func(values []float64, rows int) *arrayio.Array {
		return &arrayio.Array{Rows: rows, Cols: len(listedNoise) / rows, Complex: len(values) > len(listedNoise), Data: values}
	}
	row := &arrayio.Array{Rows: 1, Cols: width, Data: line}
	for name, c := range map[string]struct{ y, noise, mask, maps *arrayio.Array }{
		"C×H×W":        {stack(whole), stack(wholeNoise), row, stack(maps)},
		"H×W×C":        {stack(whole).LayersLast(), list(listedNoise, coils), row.Transposed(), stack(maps).LayersLast()},
		"C×M":          {list(samples, coils), list(listedNoise, 1), &arrayio.Array{Rows: height, Cols: width, Data: slices.Repeat(line, height)}, stack(maps)},
		"coil by coil": {list(samples, 1), stack(wholeNoise), row, stack(maps)},
	} {
		p := f.explains(name, Request{
			Operator: "fourier", Mask: f.array("mask.npy", *c.mask), Coils: f.array("maps.npy", *c.maps), Centred: true, CentredImage: true,
			Measurements: f.array("y.npy", *c.y), RowNoiseFile: f.array("noise.npy", *c.noise),
		}, x)
		for i, sd := range p.RowNoise {
			if math.Abs(sd-floats.Norm(p.Ys[0][2*i:][:2], 2)) > 1e-9 {
				t.Fatalf("%s: the noise of row %d is another row's", name, i)
			}
		}
		estimate := slices.Clone(x)
		if p.ClearUnseen(estimate); !p.DetectReal || nonZero([][]float64{estimate}) != n-1 || estimate[2*7] != 0 {
			t.Errorf("%s: DetectReal is %t, and the unseen pixels are %v", name, p.DetectReal, p.Unseen)
		}
	}
}

func TestALineMaskOfASquareImage(t *testing.T) {
	const side = 4
	f, x, line := newFolder(t), random(2*side*side, "x"), []float64{0, 1, 1, 0}
	for _, rows := range []int{1, side} {
		y := centredSpectrum(x, side, side, false)
		for i := range y {
			y[i] *= line[map[int]int{1: i / 2 % side, side: i / 2 / side}[rows]]
		}
		r := Request{
			Operator: "fourier", Mask: f.array("mask.mat", arrayio.Array{Rows: rows, Cols: side / rows, Data: line}), Centred: true,
			Measurements: f.array("y.npy", arrayio.Array{Rows: side, Cols: side, Complex: true, Data: y}), Complex: true,
		}
		if rows > 1 { // with no shape, the columns of y would be a batch
			r.GivenShape = sized(side, side)
		}
		f.explains(fmt.Sprintf("a mask of %d rows", rows), r, x)
	}
}

func TestSwappedQuadrantsAreNoticed(t *testing.T) {
	const height, width = 47, 64
	f := newFolder(t)
	photograph, _, err := picture.Decoder{}.Decode(picture.Bundled["bee"])
	if err != nil {
		t.Fatal(err)
	}
	disc := make([]float64, height*width)
	for j := range disc {
		disc[j] = max(18-math.Hypot(float64(j/width-height/2), float64(j%width-width/2)), 0)
	}
	for name, image := range map[string][]float64{"a photograph": photograph.Resize(height, width).Pix, "a disc": disc} {
		for choices := range 4 {
			is, said := choices&1 > 0, choices&2 > 0
			y := arrayio.Array{Rows: height, Cols: width, Complex: true, Data: centredSpectrum(layout.AsComplex(image), height, width, is)}
			p, err := f.load(Request{
				Operator: "fourier", Mask: f.vector("mask", slices.Repeat([]float64{1}, width)...), Centred: true, CentredImage: said,
				Measurements: f.array("y.npy", y), GivenShape: sized(height, width),
			})
			if warned := strings.Contains(fmt.Sprint(p.Warnings), "--centred-image"); err != nil || warned != (is != said) {
				t.Errorf("%s, centred: %t, said to be: %t; the warnings are %q (%v)", name, is, said, p.Warnings, err)
			}
		}
	}
}

func TestAnImageOfOneColumnHasNoOrder(t *testing.T) {
	const n = 8
	f, x := newFolder(t), random(n, "x")
	spectrum := centredSpectrum(layout.AsComplex(x), n, 1, false)
	clear(spectrum[:2])
	for _, order := range orders {
		f.explains(order, Request{
			Operator: "fourier", Centred: true, Order: order, GivenShape: sized(n, 1), Mask: f.vector("mask", 0, 1, 1, 1, 1, 1, 1, 1),
			Measurements: f.array("y.npy", arrayio.Array{Rows: n, Cols: 1, Complex: true, Data: spectrum}),
		}, x)
	}
}
