package measured

import (
	"math"
	"math/bits"
	"math/cmplx"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/warmstart/warmstart/experiments/internal/arrayio"
	"github.com/warmstart/warmstart/experiments/internal/layout"
	"github.com/warmstart/warmstart/internal/base/stream"
	"github.com/warmstart/warmstart/linop"
)

// folder writes a test's files.
type folder struct {
	testing.TB
	dir     string
	options Options
}

func newFolder(t testing.TB) folder { return folder{TB: t, dir: t.TempDir()} }

func sized(height, width int) ShapeFlag {
	return ShapeFlag{Shape: layout.Shape{Height: height, Width: width}}
}

var orders = map[bool]string{false: "row", true: "column"}

func (f folder) array(name string, a arrayio.Array) string {
	f.Helper()
	path := filepath.Join(f.dir, name)
	if err := arrayio.Write(path, &a); err != nil {
		f.Fatal(err)
	}
	return path
}

func (f folder) vector(name string, values ...float64) string {
	return f.array(name+".npy", arrayio.Array{Rows: len(values), Cols: 1, Data: values})
}

func (f folder) text(name, text string) string {
	f.Helper()
	path := filepath.Join(f.dir, name+".csv")
	if err := os.WriteFile(path, []byte(text), 0o644); err != nil {
		f.Fatal(err)
	}
	return path
}

func (f folder) load(r Request) (*Problem, error) {
	f.options.Note = func(string) {}
	return Load(f.Context(), r, f.options)
}

// explains loads a problem, and checks that the given signals, flattened by rows, give its measurements.
func (f folder) explains(what string, r Request, xs ...[]float64) *Problem {
	f.Helper()
	p, err := f.load(r)
	if err != nil || len(p.Ys) != len(xs) {
		f.Fatalf("%s: %d vectors y (%v)", what, len(p.Ys), err)
	}
	for k, x := range xs {
		y := make([]float64, len(p.Ys[k]))
		if p.A.Apply(y, x); !floats.EqualApprox(y, p.Ys[k], 1e-9) {
			f.Errorf("%s: Ax is %.3g, and y is %.3g", what, y, p.Ys[k])
		}
	}
	if err := linop.CheckAdjoint(p.A, 1e-10, stream.New(1, "adjoint")); err != nil {
		f.Errorf("%s: %v", what, err)
	}
	return p
}

func random(n int, name string) []float64 {
	return stream.Gaussian(make([]float64, n), stream.New(1, name))
}

// transposed returns an image flattened the other way.
func transposed(x []float64, height int) []float64 {
	return (&arrayio.Array{Rows: height, Cols: len(x) / height, Data: x}).Transposed().Data
}

func TestMatricesAndStacks(t *testing.T) {
	const m, height, width = 5, 2, 3
	f, a, x, other := newFolder(t), random(m*height*width, "a"), random(height*width, "x"), random(height*width, "other")
	var y, table, byColumns []float64
	for row := range slices.Chunk(a, height*width) {
		y, table = append(y, floats.Dot(row, x)), append(table, floats.Dot(row, x), floats.Dot(row, other))
		byColumns = append(byColumns, transposed(row, height)...)
	}
	stack, shape := arrayio.Array{Rows: m, Cols: height, Layers: width, Data: a}, layout.Shape{Height: height, Width: width}
	for name, patterns := range map[string]arrayio.Array{"M×H×W": stack, "H×W×M": *stack.LayersLast()} {
		if p := f.explains(name, Request{Matrix: f.array("a.npy", patterns), Measurements: f.vector("y", y...)}, x); p.Shape != shape {
			t.Errorf("%s gives the shape %v", name, p.Shape)
		}
	}
	f.options.Truth = f.vector("x", transposed(x, height)...)
	p := f.explains("by columns", Request{
		Matrix: f.array("a.npy", arrayio.Array{Rows: m, Cols: height * width, Data: byColumns}), Measurements: f.vector("y", y...),
		GivenShape: sized(height, width), Order: "column",
	}, x)
	if !floats.Equal(p.Truths[0], x) {
		t.Error("the truth is not flattened by rows")
	}

	columns := arrayio.Array{Rows: m, Cols: 2, Data: table}
	matrix := f.array("a.npy", arrayio.Array{Rows: m, Cols: height * width, Data: a})
	for name, ys := range map[string]arrayio.Array{"columns": columns, "rows": *columns.Transposed()} {
		for _, shape := range []layout.Shape{{}, shape} {
			r := Request{Matrix: matrix, Measurements: f.array("y.npy", ys), GivenShape: ShapeFlag{Shape: shape}}
			f.options.Truth = ""
			output := f.explains(name, r, x, other).Output([][]float64{x, other})
			f.options.Truth = f.array("x.npy", *output)
			if want := map[bool]string{false: "6×2", true: "2×2×3"}[shape.IsImage()]; output.Size() != want || !floats.Equal(f.explains(name, r, x, other).Truths[1], other) {
				t.Errorf("%s: the output is %s, or does not read back as a truth", name, output.Size())
			}
		}
	}
}

func TestComplexMatrices(t *testing.T) {
	f := newFolder(t)
	a := f.array("a.npy", arrayio.Array{Rows: 2, Cols: 2, Complex: true, Data: []float64{1, 2, 0, -1, 3, 0, 0, 0}})
	y := func(values ...float64) string {
		return f.array("y.npy", arrayio.Array{Rows: 2, Cols: 1, Complex: true, Data: values})
	}
	f.explains("a complex x", Request{Matrix: a, Measurements: y(-2, -1, 0, 3)}, []float64{0, 1, 2, 0})
	f.explains("a real x", Request{Matrix: a, Measurements: y(1, 0, 3, 0), Real: true}, []float64{1, 2})
	f.explains("an image", Request{Matrix: a, Measurements: y(1, 0, 3, 0), GivenShape: sized(1, 2)}, []float64{1, 2})
	sparse := f.text("sparse", "%%MatrixMarket matrix coordinate complex general\n2 2 3\n2 1 3 0\n1 2 0 -1\n1 1 1 2\n")
	f.explains("a sparse A on a complex x", Request{Matrix: sparse, Measurements: y(-2, -1, 0, 3)}, []float64{0, 1, 2, 0})
	f.explains("a sparse A on a real x", Request{Matrix: sparse, Measurements: y(1, 0, 3, 0), Real: true}, []float64{1, 2})
	f.explains("a real A", Request{Matrix: f.text("a", "1 2\n3 4"), Measurements: y(4, 1, 8, 3)}, []float64{0, 1, 2, 0})
}

func TestHadamardFollowsItsDefinition(t *testing.T) {
	const height, n = 2, 16
	f, x, signs := newFolder(t), random(n, "x"), linop.RandomSigns(n, stream.New(1, "signs"))
	entry := func(row, j int) float64 { return float64(1 - 2*(bits.OnesCount(uint(row&j))%2)) }
	changes := func(row int) (count float64) {
		for j := range n - 1 {
			count += math.Abs(entry(row, j)-entry(row, j+1)) / 2
		}
		return count
	}
	for choices := range 8 {
		byColumns := choices&4 > 0
		h := Request{Operator: "hadamard", Signs: f.vector("signs", signs...), RowOrder: []string{"natural", "sequency"}[choices&1], ZeroOne: choices&2 > 0, Order: orders[byColumns]}
		flat := x
		if byColumns {
			flat = transposed(x, height)
		}
		var listed, y []float64
		for _, row := range []int{9, 0, 3, 14, 3} {
			sum := 0.0
			for j, v := range flat {
				if pattern := entry(row, j) * signs[j]; pattern > 0 || !h.ZeroOne {
					sum += pattern * v
				}
			}
			if y, listed = append(y, sum), append(listed, float64(row)); h.RowOrder == "sequency" {
				listed[len(listed)-1] = changes(row)
			}
		}
		h.Rows, h.Measurements, h.GivenShape = f.vector("rows", listed...), f.vector("y", y...), sized(height, n/height)
		f.explains("Hadamard", h, x)
	}
}

func TestFourierFollowsItsDefinition(t *testing.T) {
	const height, width = 3, 4
	f, x := newFolder(t), random(height*width, "x")
	mask := []float64{1, 1, 0, 0, 0, 1, 0, 1, 1, 0, 0, 1}
	for choices := range 8 {
		centred, whole, byColumns := choices&1 > 0, choices&2 > 0, choices&4 > 0
		samples, filled := []float64{}, make([]float64, 2*len(x))
		for k := range x {
			row, col := k/width, k%width
			if byColumns {
				row, col = k%height, k/height
			}
			place := row*width + col
			if centred { // fftshift has frequency 0 at n/2, rounded down
				row, col = row-height/2, col-width/2
			}
			var sum complex128
			for j, v := range x {
				sum += cmplx.Rect(v/math.Sqrt(height*width), -2*math.Pi*(float64(row*(j/width))/height+float64(col*(j%width))/width))
			}
			if mask[place] == 1 {
				samples, filled[2*place], filled[2*place+1] = append(samples, real(sum), imag(sum)), real(sum), imag(sum)
			}
		}
		y := arrayio.Array{Rows: len(samples) / 2, Cols: 1, Complex: true, Data: samples}
		if whole {
			y = arrayio.Array{Rows: height, Cols: width, Complex: true, Data: filled}
		}
		f.explains("Fourier", Request{
			Operator: "fourier", Mask: f.array("mask.npy", arrayio.Array{Rows: height, Cols: width, Data: mask}), Centred: centred,
			Measurements: f.array("y.npy", y), GivenShape: sized(height, width), Order: orders[byColumns],
		}, x)
	}
}

func TestAMaskLaidOutTheOtherWay(t *testing.T) {
	f, mask := newFolder(t), make([]float64, 128)
	floats.AddConst(1, mask[54:75])
	for _, centred := range []bool{false, true} {
		p, err := f.load(Request{Operator: "fourier", Mask: f.vector("mask", mask...), Centred: centred, Measurements: f.vector("y", random(21, "y")...)})
		if err != nil || (p.Warnings == nil) != centred || !p.Shape.Complex {
			t.Errorf("centred is %t: the warnings are %q (%v)", centred, p.Warnings, err)
		}
	}
}

func TestSamplesLaidOutTheOtherWay(t *testing.T) {
	f, y := newFolder(t), slices.Repeat([]float64{1}, 128)
	y[64] = 1000
	mask := f.vector("mask", slices.Repeat([]float64{1}, 128)...)
	for _, centred := range []bool{false, true} {
		if p, err := f.load(Request{Operator: "fourier", Mask: mask, Centred: centred, Measurements: f.vector("y", y...)}); err != nil || (p.Warnings == nil) != centred {
			t.Errorf("centred is %t: the warnings are %q (%v)", centred, p.Warnings, err)
		}
	}
}

func TestRefusals(t *testing.T) {
	f := newFolder(t)
	y, eight := f.vector("y", 1, 2, 3), sized(8, 0)
	mask := f.text("mask", "1 0\n0 1")
	wide := f.text("wide", "%%MatrixMarket matrix coordinate real general\n3 1048576 1\n1 1 1\n")
	for want, r := range map[string]Request{
		"not a whole number":             {Operator: "hadamard", Rows: f.vector("half", 0, 1.5, 2), GivenShape: eight},
		"the rows go from 0 to 7":        {Operator: "hadamard", Rows: f.vector("negative", 0, -1, 2), GivenShape: eight},
		"subtract 1":                     {Operator: "hadamard", Rows: f.vector("matlab", 1, 8, 2), GivenShape: eight},
		"lists 2 rows":                   {Operator: "hadamard", Rows: f.vector("two", 0, 1), GivenShape: eight},
		"a power of two":                 {Operator: "hadamard", Rows: f.vector("fine", 0, 1, 2), GivenShape: sized(3, 4)},
		"a sign is 1 or -1":              {Operator: "hadamard", Rows: y, Signs: f.vector("signs", 1, 0, 1, 1)},
		"keeps 2 frequencies of its 2×2": {Operator: "fourier", Mask: mask},
		"--shape is 1x4 but":             {Operator: "fourier", Mask: mask, GivenShape: sized(1, 4)},
		"or one row or column of them":   {Operator: "fourier", Mask: f.vector("line", 1, 0, 1), GivenShape: sized(2, 4)},
		"holds both":                     {Operator: "fourier", Mask: y},
		"zero at 1 places that the mask": {Operator: "fourier", Mask: mask, Measurements: f.text("shifted", "0 1\n0 1")},
		"neither M×H×W nor H×W×M":        {Matrix: f.array("stack.npy", arrayio.Array{Rows: 2, Cols: 3, Layers: 2, Data: random(12, "a")})},
		"--order column needs --shape":   {Operator: "hadamard", Rows: f.vector("fine", 0, 1, 2), GivenShape: eight, Order: "column"},
		"three columns":                  {Matrix: f.text("a", "1 2\n3 4\n5 6"), GivenShape: ShapeFlag{layout.Shape{Height: 1, Width: 2}, true}},
		"give fewer columns":             {Matrix: wide, Measurements: f.array("many.npy", arrayio.Array{Rows: 3, Cols: 1 << 19, Data: make([]float64, 3<<19)})},
	} {
		if r.Measurements == "" {
			r.Measurements = y
		}
		if _, err := f.load(r); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestChannelsAreReadFromY(t *testing.T) {
	fit := func(c Channel, y ...float64) (func(v ...float64) []float64, error) {
		channel, err := c.Fit(&Problem{Ys: [][]float64{y}})
		return func(v ...float64) []float64 { channel.Apply(v, v); return v }, err
	}
	with := func(kind string, change func(*Channel)) Channel {
		c := NewChannel()
		if c.Kind = kind; change != nil {
			change(&c)
		}
		return c
	}
	if apply, err := fit(with("clip", nil), -3, 2, 1, 2); err != nil || !floats.Equal(apply(-9, 9), []float64{-9, 2}) {
		t.Errorf("a y that is clipped above alone: %v", err)
	}
	if _, err := fit(with("clip", func(c *Channel) { c.Level = 0.3 }), 0.1, float64(float32(0.3))); err != nil {
		t.Errorf("a level that float32 has rounded: %v", err)
	}
	// A 16-bit converter's last code is a step short of its level. Zeros that pile up far inside it are data.
	const last = 32767. / 32768
	if apply, err := fit(with("clip", func(c *Channel) { c.Level = 1 }), 0, 0, 0.4, last, last); err != nil || !floats.Equal(apply(-9, 9), []float64{-1, last}) {
		t.Errorf("values that pile up just inside the level: %v", err)
	}
	// No value fell in the cells of 2 and 3.
	if apply, err := fit(with("quantize", nil), 0, 1, 4, 5, 1, -1); err != nil || !floats.Equal(apply(0.4, 1.4, 3.6), []float64{0, 1, 4}) {
		t.Errorf("evenly spaced levels: %v", err)
	}
	for want, c := range map[string]Channel{
		"does not hold signs":     with("sign", nil),
		"shows no clipping":       with("clip", nil),
		"does not look quantized": with("quantize", nil),
		"ascending order":         with("quantize", func(c *Channel) { c.Thresholds = []float64{1, 0} }),
		"one value for all":       with("quantize", func(c *Channel) { c.Thresholds = []float64{0} }),
		"1 bits give only 2":      with("quantize", func(c *Channel) { c.Bits = 1 }),
		"clips to the range":      with("clip", func(c *Channel) { c.Level = 1 }),
		"are for --channel clip":  with("sign", func(c *Channel) { c.Low = 0 }),
	} {
		if _, err := fit(c, -1.3, 0.21, 0.9, 2.77); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
	if _, err := with("sign", nil).Fit(&Problem{Y: linop.Complex}); err == nil || !strings.Contains(err.Error(), "real data") {
		t.Errorf("complex data give %v", err)
	}
}

// FuzzLoad checks that whatever is accepted holds together.
func FuzzLoad(f *testing.F) {
	f.Add("0\n3\n2", "1\n2\n3", uint8(2), uint8(2), uint8(0))
	f.Add("1 0\n0 1", "1+2j 0\n0 3", uint8(2), uint8(2), uint8(1))
	f.Add("1 0 1 1", "1 2 3\n4 5 6\n7 8 9", uint8(2), uint8(2), uint8(69))
	f.Add("1 2\n3 4\n5 6", "1\n-1\n1", uint8(2), uint8(0), uint8(2))
	files := newFolder(f)
	f.Fuzz(func(t *testing.T, operator, y string, height, width, choices uint8) {
		files := folder{t, files.dir, Options{}}
		if choices&128 > 0 {
			files.options.Truth = files.text("y", y)
		}
		r := Request{Measurements: files.text("y", y), Real: choices&8 > 0}
		if height > 0 {
			r.GivenShape = ShapeFlag{layout.Shape{Height: int(height), Width: int(width)}, width > 0 && choices&64 > 0}
		}
		r.Order = orders[choices&4 > 0]
		switch path := files.text("operator", operator); choices & 3 {
		case 0:
			r.Operator, r.Rows, r.RowOrder, r.ZeroOne = "hadamard", path, []string{"natural", "sequency"}[choices>>4&1], choices&32 > 0
			r.GivenShape.Height = max(r.GivenShape.Height, 1) // or a row's number could ask for gigabytes
		case 1:
			r.Operator, r.Mask, r.Centred = "fourier", path, choices&16 > 0
		default:
			r.Matrix = path
		}
		if r.GivenShape.Len() > 1<<12 {
			return
		}
		p, err := files.load(r)
		if err != nil {
			return
		}
		if m, n := p.A.Dims(); n != p.Shape.Len() || slices.ContainsFunc(p.Ys, func(y []float64) bool { return len(y) != m }) {
			t.Fatalf("A is %d×%d, x is %v, and y is %v", m, n, p.Shape, p.Ys)
		}
		p.Output(make([][]float64, len(p.Ys)))
		c := NewChannel()
		c.Kind = []string{"sign", "clip", "quantize"}[int(choices>>4)%3]
		_, _ = c.Fit(p) // It need only not panic.
	})
}

func TestHadamardActsOnBothPartsOfAComplexSignal(t *testing.T) {
	f := newFolder(t)
	// Rows 1 and 3 are (1, −1, 1, −1) and (1, −1, −1, 1), and without a shape they imply four values.
	y := f.array("y.npy", arrayio.Array{Rows: 2, Cols: 1, Complex: true, Data: []float64{-5, 4, 3, -2}})
	f.explains("complex", Request{Operator: "hadamard", Rows: f.vector("rows", 1, 3), Measurements: y}, []float64{1, 1, 2, 0, 4, 3, 8, 0})
}

func TestSparseColumnsFollowTheOrderOfTheImage(t *testing.T) {
	f := newFolder(t)
	path := filepath.Join(f.dir, "a.mtx")
	if err := os.WriteFile(path, []byte("%%MatrixMarket matrix coordinate complex general\n2 6 3\n1 2 0 1\n1 3 1 0\n2 5 2 0\n"), 0o644); err != nil {
		t.Fatal(err)
	}
	// By columns, the image with the rows (1, 2, 3) and (4, 5, 6) is (1, 4, 2, 5, 3, 6).
	y := f.array("y.npy", arrayio.Array{Rows: 2, Cols: 1, Complex: true, Data: []float64{2, 4, 6, 0}})
	f.explains("sparse", Request{Matrix: path, Measurements: y, GivenShape: sized(2, 3), Order: "column"}, []float64{1, 2, 3, 4, 5, 6})
}
