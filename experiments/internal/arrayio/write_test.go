package arrayio

import (
	"bytes"
	"errors"
	"io/fs"
	"math"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

var exactFormats = []string{".npy", ".npz", ".mat", ".mtx", ".mtx.gz", ".csv", ".CSV.GZ", ".tsv", ".txt", ".dat"}

func mustWrite(t testing.TB, ref string, a *Array) {
	t.Helper()
	if err := errors.Join(CheckWritable(ref), Write(ref, a)); err != nil {
		t.Fatal(err)
	}
}

func TestRoundTrip(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	// Whole numbers that count up are what a reader of text could take for an index.
	fillers := []func(i, j int) float64{
		func(i, j int) float64 { return float64(i + j) },
		func(_, _ int) float64 { return 0 },
		func(_, _ int) float64 { return math.Ldexp(rng.NormFloat64(), rng.IntN(2000)-1000) },
	}
	dir := t.TempDir()
	for _, size := range [][2]int{{1, 1}, {1, 2}, {7, 1}, {6, 2}, {37, 5}} {
		for _, fill := range fillers {
			a := &Array{Rows: size[0], Cols: size[1]}
			for k := range size[0] * size[1] {
				a.Data = append(a.Data, fill(k/size[1], k%size[1]))
			}
			for _, ext := range exactFormats {
				path := filepath.Join(dir, "a"+ext)
				mustWrite(t, path, a)
				got := mustRead(t, path, Any)
				checkRows(t, got, slices.Collect(slices.Chunk(a.Data, a.Cols)))
				if len(got.notes) > 0 {
					t.Errorf("%s, %v: notes = %q", ext, size, got.notes)
				}
			}
		}
	}
}

func TestImages(t *testing.T) {
	path := filepath.Join(t.TempDir(), "x.PNG")
	mustWrite(t, path, &Array{Rows: 2, Cols: 3, Data: []float64{-5, 0.4, 0.6, 128, 255, 300}})
	checkRows(t, mustRead(t, path, Any), [][]float64{{0, 0, 1}, {128, 255, 255}})
}

func TestWritingKeepsOtherArrays(t *testing.T) {
	for _, name := range []string{"Ay_stored.npz", "Ay_deflated.npz", "Ay_v6.mat", "Ay_v7.mat", "Ay_scipy.mat"} {
		path := tempFile(t, name, contents(t, sample(name)))
		for _, v := range []float64{1, 2} {
			mustWrite(t, path+":estimate", &Array{Rows: 1, Cols: 2, Data: []float64{v, 9}})
		}
		checkRows(t, mustRead(t, path+":estimate", Any), [][]float64{{2, 9}})
		checkRows(t, mustRead(t, path+":A", Any), samples["A"])
		if _, err := Read(path+":absent", Any); strings.Count(err.Error(), `"estimate"`) != 1 {
			t.Errorf("want one estimate: %v", err)
		}
	}
}

func TestRefusedWritesChangeNothing(t *testing.T) {
	one := &Array{Rows: 1, Cols: 1, Data: []float64{1}}
	for _, c := range []struct{ file, name, says string }{
		{"Ay_v7.mat", "", "add :NAME"},
		{"two.npz", "", "add :NAME"},
		{"A_sparse_csr.npz", ":x", "one sparse matrix"},
		{"octave_text.mat", ":x", "without losing"},
		{"v4.mat", ":x", "without losing"},
		{"Ay_v7.mat", ":2 x", "not a MATLAB name"},
	} {
		old := contents(t, sample(c.file))
		path := tempFile(t, c.file, old)
		checkError(t, CheckWritable(path+c.name), c.says)
		checkError(t, Write(path+c.name, one), c.says)
		if !bytes.Equal(contents(t, path), old) {
			t.Errorf("%s changed", c.file)
		}
	}

	dir := t.TempDir()
	for name, says := range map[string]string{"x.xlsx": "end it with one of .npy", "x": "which format", "x.npy.gz": "only text", "no/x.npy": "no folder"} {
		checkError(t, CheckWritable(filepath.Join(dir, name)), says)
		checkError(t, Write(filepath.Join(dir, name), one), says)
	}
	path := filepath.Join(dir, "x.npy")
	checkError(t, Write(path, &Array{Rows: 2, Cols: 2, Data: []float64{1}}), "do not make a 2×2")
	checkError(t, Write(path, &Array{Rows: 1, Cols: 1, Data: []float64{math.NaN()}}), "NaN")
	if err := CheckWritable(path); err != nil {
		t.Error(err)
	}
	if left, _ := fs.Glob(os.DirFS(dir), "*"); len(left) > 0 {
		t.Errorf("left behind: %v", left)
	}
}

// writeForTools writes the samples A and y in every format, and returns their folder.
func writeForTools(t *testing.T) string {
	t.Helper()
	dir := t.TempDir()
	y := &Array{Rows: 3, Cols: 1, Data: sampleY}
	for _, ext := range exactFormats {
		mustWrite(t, filepath.Join(dir, "dense"+ext), mustRead(t, sample("A_fortran.npy"), Any))
	}
	mustWrite(t, filepath.Join(dir, "y.npy"), y)
	z := readWith(t, everything, sample("complex/Z_c16.npy"))
	mustWrite(t, filepath.Join(dir, "z.npz"), z)
	mustWrite(t, filepath.Join(dir, "z.mtx"), z)
	for _, name := range []string{"all.npz", "all.mat"} {
		if err := WriteAll(filepath.Join(dir, name), []Named{
			{Name: "v", Array: &Array{Rows: 1, Cols: 1, Data: []float64{0.5}}},
			{Name: "k", Array: counting(3, 1, 0, false), Integers: true},
			{Name: "T", Array: counting(2, 3, 4, true)},
			{Name: "Z", Array: z},
		}); err != nil {
			t.Fatal(err)
		}
	}
	for _, name := range []string{"Ay_v7.mat", "Ay_deflated.npz"} {
		if err := os.WriteFile(filepath.Join(dir, name), contents(t, sample(name)), 0o644); err != nil {
			t.Fatal(err)
		}
		mustWrite(t, filepath.Join(dir, name)+":added", y)
	}
	return dir
}

func runTool(t *testing.T, name string, args ...string) {
	t.Helper()
	cmd := exec.Command(name, args...)
	cmd.Dir = writeForTools(t)
	if out, err := cmd.CombinedOutput(); err != nil {
		t.Errorf("%v\n%s", err, out)
	}
}

func TestSciPyReadsWhatIsWritten(t *testing.T) {
	pythons := []string{"python3", "/usr/bin/python3"}
	at := slices.IndexFunc(pythons, func(p string) bool { return exec.Command(p, "-c", "import scipy").Run() == nil })
	if at < 0 {
		t.Skip("needs Python with SciPy")
	}
	runTool(t, pythons[at], "-c", `
import numpy as np, scipy.io as io
from numpy.testing import assert_array_equal as same
A, y = [[1, 0, -2.5, 0], [0, 0, 3, 0.25], [-4, 5, 0, 0]], [0.5, -1.25, 3]
for got in (np.load("dense.npy"), np.load("dense.npz")["x"], io.loadmat("dense.mat")["x"], io.mmread("dense.mtx.gz"),
            np.loadtxt("dense.csv", delimiter=","), np.loadtxt("dense.txt"), np.load("Ay_deflated.npz")["A"]):
    same(got, A)
same(np.load("y.npy"), y)
same(np.load("Ay_deflated.npz")["added"], y)
same(io.loadmat("Ay_v7.mat")["added"][:, 0], y)
Z, T = A + 1j * np.array([[1, 0, 2, 0], [0, 0, 3, 100], [4, 5, 0, 0]]), np.arange(24).reshape(2, 3, 4) * (1 - 1j)
npz, mat = np.load("all.npz"), io.loadmat("all.mat")
for got in np.load("z.npz")["x"], io.mmread("z.mtx"), mat["Z"], npz["Z"]:
    same(got, Z)
same(npz["T"], T)
same(mat["T"], T)
same(np.array(y)[npz["k"]], y)
assert npz["v"].shape == () and npz["v"] == 0.5
`)
}

func TestOctaveReadsWhatIsWritten(t *testing.T) {
	if _, err := exec.LookPath("octave-cli"); err != nil {
		t.Skip("needs Octave")
	}
	runTool(t, "octave-cli", "--norc", "--no-history", "--eval", `
load Ay_v7.mat; assert(added, y); assert(cells{2}, 'two');
load dense.mat; assert(x, A);
load all.mat; assert(v, 0.5); assert(T(2, 1, 3), 14 - 14i); assert(Z(2, 4), 0.25 + 100i);
assert(csvread('dense.csv'), A); assert(load('dense.txt'), A);
`)
}

func BenchmarkRead(b *testing.B) {
	rng := rand.New(rand.NewPCG(1, 2))
	a := &Array{Rows: 500, Cols: 1000, Data: make([]float64, 500*1000)}
	for i := range a.Data {
		a.Data[i] = rng.NormFloat64()
	}
	for _, ext := range []string{".npy", ".npz", ".mat", ".mtx", ".csv"} {
		b.Run(ext[1:], func(b *testing.B) {
			path := filepath.Join(b.TempDir(), "a"+ext)
			mustWrite(b, path, a)
			b.SetBytes(int64(len(contents(b, path))))
			for b.Loop() {
				mustRead(b, path, Matrix)
			}
		})
	}
}
