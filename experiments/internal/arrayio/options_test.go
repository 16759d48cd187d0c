package arrayio

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/warmstart/warmstart/experiments/internal/picture"
)

var everything = Options{Want: Any, Complex: true, Layers: true, Colour: true}

func readWith(t testing.TB, o Options, ref string) *Array {
	t.Helper()
	a, err := o.Read(ref)
	if err != nil {
		t.Fatal(err)
	}
	return a
}

func checkSame(t *testing.T, name string, got, want *Array) {
	t.Helper()
	if got.Size() != want.Size() || got.Complex != want.Complex || !slices.Equal(inFull(got), inFull(want)) {
		t.Errorf("%s: got %+v; want %+v", name, got, want)
	}
}

// complexSample returns the sample re, plus the sample im times factor·i.
func complexSample(re, im string, factor float64) *Array {
	a := &Array{Rows: len(samples[re]), Cols: len(samples[re][0]), Complex: true}
	for i, row := range samples[re] {
		for j, v := range row {
			a.Data = append(a.Data, v, factor*samples[im][i][j])
		}
	}
	return a
}

// counting returns 0, 1, 2… or, if complex, those times 1 − i.
func counting(rows, cols, layers int, isComplex bool) *Array {
	a := &Array{Rows: rows, Cols: cols, Layers: layers, Complex: isComplex}
	for i := range rows * cols * max(layers, 1) {
		a.Data = append(a.Data, []float64{float64(i), -float64(i)}[:a.parts()]...)
	}
	return a
}

func TestComplexFromRealTools(t *testing.T) {
	wants := map[byte]*Array{'Z': complexSample("A", "K", 1), 'H': complexSample("S", "W", 1), 'S': complexSample("S", "S", 2), 'W': complexSample("W", "W", 2)}
	for _, path := range glob(t, "complex/*") {
		name, a := filepath.Base(path), readWith(t, everything, path)
		checkSame(t, name, a, wants[name[0]])
		if a.Sparse() != strings.Contains(name, "sparse") {
			t.Errorf("%s: Sparse() = %v", name, a.Sparse())
		}
		_, err := Read(path, Any)
		checkError(t, err, "are complex")
	}
	want := Entries{[]int32{0, 0, 1, 1, 2, 2}, []int32{0, 2, 2, 3, 0, 1}, []float64{1, 1, -2.5, 2, 3, 3, 0.25, 100, -4, 4, 5, 5}}
	if got := readWith(t, everything, sample("complex/Z_sparse.mtx")).Entries; !reflect.DeepEqual(got, want) {
		t.Errorf("entries = %v; want %v", got, want)
	}
	_, err := decodeBytes([]byte("%%MatrixMarket matrix array complex hermitian\n1 1\n2 3\n"), ".mtx", everything)
	checkError(t, err, "line 3: a hermitian matrix has a real diagonal")
}

func TestStacksFromRealTools(t *testing.T) {
	for _, path := range glob(t, "stack/*") {
		checkSame(t, path, readWith(t, Options{Complex: true, Layers: true}, path), counting(2, 3, 4, strings.Contains(path, "complex")))
	}
	checkRows(t, readWith(t, Options{Layers: true}, sample("Ay_v7.mat")), samples["A"]) // beside a stack
	_, err := Options{Want: Vector, Layers: true}.Read(sample("stack/T.npy"))
	checkError(t, err, "2×3×4, but a vector is needed")
	_, err = decodeBytes(npyStart("<f8", 2, 2, 2, 2), ".npy", everything)
	checkError(t, err, "at most three")
}

func TestMovingSides(t *testing.T) {
	a := counting(2, 35, 4, true)
	first := a.LayersFirst()
	for at := range 2 * 35 * 4 {
		i, j, k := at/4/35, at/4%35, at%4
		if got := first.Data[2*((k*2+i)*35+j):][:2]; first.Size() != "4×2×35" || !slices.Equal(got, a.Data[2*at:][:2]) {
			t.Fatalf("value (%d, %d, %d) of the %s array is %v", k, i, j, first.Size(), got)
		}
	}
	checkSame(t, "and back", first.LayersLast(), a)
	checkRows(t, counting(2, 3, 0, false).Transposed(), [][]float64{{0, 3}, {1, 4}, {2, 5}})
}

func TestComplexAndStacksRoundTrip(t *testing.T) {
	dir := t.TempDir()
	binary := []string{".npy", ".npz", ".mat"}
	for _, c := range []struct {
		a       *Array
		formats []string
	}{
		{complexSample("A", "K", 1), append(binary, ".mtx")},
		{counting(3, 4, 5, true), binary},
		{counting(4, 5, 3, false), append(binary, ".png", ".tif", ".bmp")},
		// These pass readColumns' buffer, by columns and within one.
		{counting(300, 17, 19, false), []string{".mat"}},
		{counting(70001, 2, 0, true), []string{".mat"}},
	} {
		for _, ext := range c.formats {
			path := filepath.Join(dir, "a"+ext)
			if err := errors.Join(CheckWritableAs(path, c.a), Write(path, c.a)); err != nil {
				t.Fatal(err)
			}
			checkSame(t, c.a.Size()+ext, readWith(t, everything, path), c.a)
		}
	}
	for name, like := range map[string]*Array{"a.csv": {Complex: true}, "a.png": {Complex: true}, "a.mtx": {Layers: 3}, "a.tif": {Layers: 4}, "a.pgm": {Layers: 3}} {
		checkError(t, CheckWritableAs(filepath.Join(dir, name), like), "cannot hold")
	}
}

func TestPicturesKeepTheirDepth(t *testing.T) {
	for _, layers := range []int{0, 3} {
		a := counting(2, 4, layers, false)
		for i := range a.Data {
			a.Data[i] = 1001 * a.Data[i] / 257
		}
		a.Depth = picture.Bits16
		for _, ext := range []string{".png", ".tif"} {
			path := filepath.Join(t.TempDir(), "a"+ext)
			if err := Write(path, a); err != nil {
				t.Fatal(err)
			}
			got := readWith(t, everything, path)
			if checkSame(t, ext, got, a); got.Depth != picture.Bits16 {
				t.Errorf("%s: depth %v", ext, got.Depth)
			}
		}
	}
	const counts = "P5\n2 1\n4095\n\x00\x07\x0f\xfe"
	copied := filepath.Join(t.TempDir(), "b.pgm")
	if err := Write(copied, mustRead(t, tempFile(t, "a.pgm", []byte(counts)), Any)); err != nil {
		t.Fatal(err)
	}
	if data, err := os.ReadFile(copied); string(data) != counts {
		t.Errorf("12 bits came back as %q, %v", data, err)
	}
}

func TestStructsAndCommonNames(t *testing.T) {
	for _, name := range []string{"struct.mat", "struct_v7.mat"} {
		checkRows(t, mustRead(t, sample(name+":run.A"), Matrix), samples["A"])
		if got := mustRead(t, sample(name+":run.more.y"), Vector); !slices.Equal(got.Data, sampleY) {
			t.Errorf("%s: y = %v", name, got.Data)
		}
	}
	checkRows(t, mustRead(t, sample("named.npz:data"), Matrix), samples["A"])
	checkRows(t, mustRead(t, sample("named.npz"), Matrix), samples["A"])
	checkRows(t, mustRead(t, sample("v4.mat:A"), Matrix), samples["A"])
	for ref, says := range map[string]string{
		"struct.mat":           `"run" is a struct with the fields ["note" "A" "more"]; end the file's name with :run.FIELD`,
		"struct.mat:run.more":  ":run.more.FIELD",
		"struct.mat:run.B":     "with the fields",
		"struct.mat:run.A.x":   `"run.A" is not a struct`,
		"struct.mat:run.note":  `"run.note" (text) is not an array of numbers`,
		"struct_v7.mat:runs.A": "1×2 array of structs",
	} {
		_, err := Read(sample(ref), Any)
		checkError(t, err, says)
	}
}

// A scanner's matrix is the largest thing that a user brings, so no copy is made of it.
func TestSparseFileIsHeldOnce(t *testing.T) {
	const n, entryBytes = 1 << 17, 16
	path := tempFile(t, "a.npz", sparseRow(n, n)["s.npz"])
	if taken := allocated(func() { mustRead(t, path, Any) }); taken > 1.5*entryBytes*n {
		t.Errorf("took %d bytes for %d entries", taken, n)
	}
}

// In every format, a file is refused before its values are allocated, and what
// Require is told covers what is then taken.
func TestMemoryIsAskedFor(t *testing.T) {
	const slack = 1 << 20 // for buffers of a fixed size
	dense := counting(25000, 10, 0, false)
	clear(dense.Data)
	files := sparseRow(200000, 200000)
	for _, name := range []string{"a.npy", "a.npz", "a.mat", "a.mtx", "a.csv.gz", "a.png", "a.pgm"} {
		files[name] = newTarget(name).encode(dense)
	}
	for name, data := range files {
		path := tempFile(t, name, data)
		var asked float64
		counter := Options{Require: func(bytes float64, _ string) error { asked = bytes; return nil }}
		if taken := allocated(func() { readWith(t, counter, path) }); float64(taken) > asked+2*slack || name == "a.npy" && asked != 8*25000*10 {
			t.Errorf("%s: took %d bytes, after asking for %.0f", name, taken, asked)
		}
		var err error
		refuser := Options{Require: func(bytes float64, work string) error {
			if bytes > slack/2 {
				return fmt.Errorf("%s passes the limit", work)
			}
			return nil
		}}
		if taken := allocated(func() { _, err = refuser.Read(path) }); taken > slack {
			t.Errorf("%s: took %d bytes before it was refused", name, taken)
		}
		checkError(t, err, name+": ")
		checkError(t, err, "reading it passes the limit")
	}
}
