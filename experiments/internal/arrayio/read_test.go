package arrayio

import (
	"archive/zip"
	"bytes"
	"compress/gzip"
	"compress/zlib"
	"encoding/binary"
	"fmt"
	"os"
	"path/filepath"
	"reflect"
	"runtime"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
)

// samples holds the arrays of testdata/make.py, by the letter that starts a file's name.
var samples = map[string][][]float64{
	"A": {{1, 0, -2.5, 0}, {0, 0, 3, 0.25}, {-4, 5, 0, 0}},
	"K": {{1, 0, 2, 0}, {0, 0, 3, 100}, {4, 5, 0, 0}},
	"N": {{-1, 0, -2, 0}, {0, 0, -3, -100}, {-4, -5, 0, 0}},
	"P": {{1, 0, 1, 0}, {0, 0, 1, 1}, {1, 1, 0, 0}},
	"S": {{2, -1, 0}, {-1, 0, 0.5}, {0, 0.5, 3}},
	"W": {{0, -1, 2}, {1, 0, -0.5}, {-2, 0.5, 0}},
	"B": {{0, 1, 2, 3, 4, 5}, {6, 7, 8, 9, 10, 11}, {12, 13, 14, 15, 16, 17}, {18, 19, 20, 21, 22, 23}},
}

var sampleY = []float64{0.5, -1.25, 3}

func sample(name string) string { return filepath.Join("testdata", name) }

func glob(t testing.TB, pattern string) []string {
	t.Helper()
	paths, err := filepath.Glob(sample(pattern))
	if err != nil || len(paths) == 0 {
		t.Fatalf("no samples match %s: %v", pattern, err)
	}
	return paths
}

func contents(t testing.TB, path string) []byte {
	t.Helper()
	data, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	return data
}

func tempFile(t testing.TB, name string, data []byte) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), name)
	if err := os.WriteFile(path, data, 0o644); err != nil {
		t.Fatal(err)
	}
	return path
}

func mustRead(t testing.TB, ref string, want Want) *Array {
	t.Helper()
	a, err := Read(ref, want)
	if err != nil {
		t.Fatal(err)
	}
	return a
}

func decodeBytes(data []byte, ext string, o Options) (a *Array, err error) {
	err = try(func() { a = (&request{Options: o}).decode(inMemory(data), ext) })
	return a, err
}

func inFull(a *Array) []float64 {
	full := *a
	new(request).makeDense(&full)
	return full.Data
}

func checkRows(t *testing.T, a *Array, want [][]float64) {
	t.Helper()
	if diff := cmp.Diff(want, slices.Collect(slices.Chunk(inFull(a), a.Cols))); diff != "" {
		t.Errorf("rows (-want +got):\n%s", diff)
	}
}

func checkError(t *testing.T, err error, want string) {
	t.Helper()
	if err == nil || !strings.Contains(err.Error(), want) {
		t.Errorf("error = %v; want one with %q", err, want)
	}
}

func TestMatricesFromRealTools(t *testing.T) {
	for letter, want := range samples {
		for _, path := range glob(t, letter+"*_*") {
			name := filepath.Base(path)
			t.Run(name, func(t *testing.T) {
				a := mustRead(t, path, Matrix)
				checkRows(t, a, want)
				if a.Sparse() != strings.Contains(name, "sparse") {
					t.Errorf("Sparse() = %v", a.Sparse())
				}
			})
		}
	}
}

func TestSparseArraysHeldInFull(t *testing.T) {
	for _, path := range glob(t, "A_sparse*") {
		if a := readWith(t, Options{Dense: true}, path); !slices.Equal(a.Data, slices.Concat(samples["A"]...)) || a.Entries.Values != nil {
			t.Errorf("%s: got %+v", path, a)
		}
	}
}

func TestVectorsFromRealTools(t *testing.T) {
	for _, path := range slices.Concat(glob(t, "y_*"), glob(t, "Ay_*")) {
		if got := inFull(mustRead(t, path, Vector)); !slices.Equal(got, sampleY) {
			t.Errorf("%s: got %v; want %v", path, got, sampleY)
		}
	}
}

func TestEntriesAreSortedAndMerged(t *testing.T) {
	want := Entries{Rows: []int32{0, 1, 2}, Cols: []int32{0, 0, 0}, Values: []float64{0.5, -1.25, 3}}
	if got := mustRead(t, sample("y_sparse_repeats.npz"), Any).Entries; !reflect.DeepEqual(got, want) {
		t.Errorf("entries = %v; want %v", got, want)
	}
}

func TestNames(t *testing.T) {
	checkRows(t, mustRead(t, sample("two.npz:S"), Matrix), samples["S"])
	checkRows(t, mustRead(t, sample("Ay_v7.mat:sigma"), Any), [][]float64{{0.1}})
	want := []string{sample("Ay_v7.mat") + `: took "y" (3×1), the only vector in the file`}
	var got []string
	if _, err := (Options{Want: Vector, Note: func(text string) { got = append(got, text) }}).Read(sample("Ay_v7.mat")); err != nil || !slices.Equal(got, want) {
		t.Errorf("notes = %q; want %q", got, want)
	}
}

func TestSplit(t *testing.T) {
	for _, c := range [][3]string{
		{"data.npz:A", "data.npz", "A"},
		{"DATA.MAT:y_1", "DATA.MAT", "y_1"},
		{"data.npz:", "data.npz", ""},
		{`C:\work\data.mat:A`, `C:\work\data.mat`, "A"},
		{`C:\work\data.mat`, `C:\work\data.mat`, ""},
		{"12:30/data.npz:a:b", "12:30/data.npz", "a:b"},
		{"old.mat:2/y.csv", "old.mat:2/y.csv", ""},
		{"run:1.csv", "run:1.csv", ""},
	} {
		if path, name := Split(c[0]); path != c[1] || name != c[2] {
			t.Errorf("Split(%q) = %q, %q; want %q, %q", c[0], path, name, c[1], c[2])
		}
	}
	if runtime.GOOS != "windows" {
		checkRows(t, mustRead(t, tempFile(t, "from.mat:y.csv", []byte("7\n")), Any), [][]float64{{7}})
	}
}

func TestContentBeatsExtension(t *testing.T) {
	for _, name := range []string{"A_fortran.npy", "A_sparse_csr.npz", "A_single.mat", "A_sparse.mtx", "A_sparse.mtx.gz"} {
		checkRows(t, mustRead(t, tempFile(t, "A.dat", contents(t, sample(name))), Matrix), samples["A"])
	}
}

func TestRefusedSamples(t *testing.T) {
	for _, c := range []struct {
		ref  string
		want Want
		says string
	}{
		{"complex.npy", Any, "are complex"},
		{"complex.npz", Any, "are complex"},
		{"complex.mat", Any, "are complex"},
		{"complex.mtx", Any, "are complex"},
		{"nan.npy", Any, "row 2, column 3 (counting from 1) is NaN"},
		{"cube.npy", Any, "3 dimensions (2×3×4)"},
		{"Ay_v6.mat:cube", Any, "3 dimensions (2×3×4)"},
		{"empty.npy", Any, "is empty"},
		{"pickled.npy", Any, "save_npz"},
		{"records.npy", Any, "records"},
		{"octave_text.mat", Any, "save with -v7"},
		{"octave_binary.mat", Any, "save with -v7"},
		{"A_fortran.npy", Vector, "3×4, but a vector is needed"},
		{"two.npz", Matrix, `more than one matrix: "A" (3×4), "S" (3×3); add :NAME`},
		{"two.npz", Vector, `no vector of numbers, only "A" (3×4), "S" (3×3)`},
		{"Ay_v7.mat", Any, `"A" (3×4), "y" (3×1)`},
		{"Ay_v7.mat:Y", Any, `nothing is named "Y"; the file holds "about" (text), "A" (3×4), "more" (struct)`},
		{"Ay_v7.mat:cells", Any, "(cell array) is not an array of numbers"},
		{"A_sparse_csr.npz:data", Any, "leave the name out"},
		{"absent.npy", Any, "absent.npy"},
		{"", Any, "is a folder"},
	} {
		_, err := Read(sample(c.ref), c.want)
		checkError(t, err, c.says)
		checkError(t, err, sample(c.ref)+": ")
	}
}

// No shorter file may pass for the whole, and no changed byte of a compressed one may change a value.
func TestDamagedFiles(t *testing.T) {
	for _, name := range []string{"A_fortran.npy", "Ay_deflated.npz", "A_sparse_csr.npz", "A_single.mat", "A_sparse_octave.mat", "A_sparse.mtx.gz", "A_v4.mat"} {
		data := contents(t, sample(name))
		ext, _ := extension(name)
		for n := range data {
			if _, err := decodeBytes(data[:n], ext, Options{Want: Matrix}); err == nil {
				t.Errorf("%s was read from its first %d bytes", name, n)
			}
			if name == "A_fortran.npy" || name == "A_single.mat" || name == "A_v4.mat" { // These have no checksum.
				continue
			}
			data[n] ^= 4
			if a, err := decodeBytes(data, ext, Options{Want: Matrix}); err == nil && a.Cols > 1 { // With A's name spoilt, y is left.
				checkRows(t, a, samples["A"])
			}
			data[n] ^= 4
		}
	}
}

func TestAFaultyMemberGetsItsOwnCure(t *testing.T) {
	archive := tempFile(t, "faulty.npz", zipNPZ(nil, zip.Store,
		npzMember{"cut", contents(t, sample("A_fortran.npy"))[:40]}, npzMember{"pickled", contents(t, sample("pickled.npy"))}))
	text := slices.Concat(appendBinary(nil, mat4Header{Type: 50 + mat4Text, Rows: 1, Cols: 2, NameLength: 2}), []byte("t\x00hi"))
	for ref, says := range map[string]string{
		archive + ":cut":              "cut short; copy or save it again",
		archive + ":pickled":          "save_npz",
		tempFile(t, "text.mat", text): `"t" (text) is not an array of numbers`,
	} {
		_, err := Read(ref, Any)
		checkError(t, err, says)
	}
}

// matFile builds a file of one variable, X, for the forms that only MATLAB writes.
func matFile(order binary.AppendByteOrder, flags, rows, cols uint32, fields ...matField) []byte {
	words := func(values ...uint32) (out []byte) {
		for _, v := range values {
			out = order.AppendUint32(out, v)
		}
		return out
	}
	body := slices.Concat(words(6, 8, flags, 0, 5, 8, rows, cols, 1<<16|1), []byte("X\x00\x00\x00"))
	for _, f := range fields {
		body = slices.Concat(body, words(f.kind, uint32(len(f.data))), f.data, make([]byte, -len(f.data)&7))
	}
	header := order.AppendUint16(order.AppendUint16(fmt.Appendf(nil, "%-124s", "MATLAB 5.0 MAT-file"), 0x0100), 'M'<<8|'I')
	return slices.Concat(header, words(14, uint32(len(body))), body)
}

func int32s(values []int32) []byte { return appendBinary(nil, values) }

type matField struct {
	kind uint32
	data []byte
}

func TestMATLABStorage(t *testing.T) {
	for name, c := range map[string]struct {
		file []byte
		want [][]float64
	}{
		"doubles as uint8": {
			matFile(binary.LittleEndian, 6, 2, 2, matField{2, []byte{1, 2, 3, 200}}),
			[][]float64{{1, 3}, {2, 200}},
		},
		"big-endian doubles as int16": {
			matFile(binary.BigEndian, 6, 1, 3, matField{3, []byte{1, 0, 0xff, 0xfe, 0, 7}}),
			[][]float64{{256, -2, 7}},
		},
		"big-endian, of version 4": {
			[]byte("\x00\x00\x04\x06\x00\x00\x00\x01\x00\x00\x00\x02\x00\x00\x00\x00\x00\x00\x00\x02X\x00\x01\x00\xff\xfe"),
			[][]float64{{256, -2}},
		},
		"sparse logical, with room to spare": {
			matFile(binary.LittleEndian, 0x205, 2, 2,
				matField{5, int32s([]int32{1, 0, 0})}, matField{5, int32s([]int32{0, 1, 2})}, matField{9, []byte{1, 1, 0}}),
			[][]float64{{0, 1}, {1, 0}},
		},
	} {
		t.Run(name, func(t *testing.T) { checkRows(t, mustRead(t, tempFile(t, "X.mat", c.file), Any), c.want) })
	}
}

func TestNPYHeaderSpellings(t *testing.T) {
	for _, header := range []string{
		`{'descr': '|u1', 'fortran_order': False, 'shape': (2, 3)}`,
		`{"shape":(2L,3L),"fortran_order":False,"descr":"u1"}`,
	} {
		file := fmt.Appendf(nil, "%s\x01\x00%c\x00%s\x01\x02\x03\x04\x05\x06", npyMagic, len(header), header)
		checkRows(t, mustRead(t, tempFile(t, "a.npy", file), Any), [][]float64{{1, 2, 3}, {4, 5, 6}})
	}
}

// sparseRow returns a file of each sparse format, for one row with n ones at its start.
func sparseRow(cols, n int) map[string][]byte {
	ones, places := slices.Repeat([]float64{1}, n), counting(n, 1, 0, false).Data
	member := func(name string, values ...float64) npzMember {
		return npzMember{name, encodeNPY(&Array{Data: values}, shape{len(values)}, name != "data")}
	}
	mtx := fmt.Appendf(nil, "%%%%MatrixMarket matrix coordinate pattern general\n1 %d %d\n", cols, n)
	for j := range n {
		mtx = fmt.Appendf(mtx, "1 %d\n", j+1)
	}
	return map[string][]byte{
		"s.mtx": mtx,
		"s.npz": zipNPZ(nil, zip.Store, npzMember{"format", append(npyStart("|S3"), "csr"...)},
			member("shape", 1, float64(cols)), member("indptr", 0, float64(n)), member("indices", places...), member("data", ones...)),
		"s.mat": matFile(binary.LittleEndian, mxSparse, 1, uint32(cols), matField{miInt32, make([]byte, 4*n)},
			matField{miDouble, appendBinary(nil, append(places, float64(n)))}, matField{miDouble, appendBinary(nil, ones)}),
	}
}

func zipped(t *testing.T, claim uint64, members ...npzMember) []byte {
	t.Helper()
	var out bytes.Buffer
	archive := zip.NewWriter(&out)
	for _, m := range members {
		size := uint64(len(m.npy))
		w, err := archive.CreateRaw(&zip.FileHeader{Name: m.name, CompressedSize64: size, UncompressedSize64: max(size, claim)})
		if err != nil {
			t.Fatal(err)
		}
		_, _ = w.Write(m.npy)
	}
	if err := archive.Close(); err != nil {
		t.Fatal(err)
	}
	return out.Bytes()
}

func TestFalseClaimsCostNoMemory(t *testing.T) {
	large := npyStart("<f8", 20000, 20000)
	// A compressed variable whose inner tags promise 800 MB.
	mat := matFile(binary.LittleEndian, 6, 10000, 10000, matField{9, nil})
	binary.LittleEndian.PutUint32(mat[132:], 9e8)
	binary.LittleEndian.PutUint32(mat[len(mat)-4:], 8e8)
	var packed bytes.Buffer
	w := zlib.NewWriter(&packed)
	_, _ = w.Write(mat[128:])
	_ = w.Close()
	hugeSparse := sparseRow(1<<30, 0)["s.npz"]
	var err error
	const banner = "%%MatrixMarket matrix "
	for _, c := range []struct {
		name string
		data []byte
		says string
	}{
		{"short.npy", large, "promises 400000000 values"},
		{"huge.npy", npyStart("<f8", 2000000000, 2000000000), "above the limit"},
		{"negative.npy", npyStart("<f8", -2, -3), "negative size"},
		{"short.npz", zipped(t, 4e9, npzMember{"A.npy", large}), "promises 400000000 values"},
		{"huge.npz", hugeSparse, "above the limit"},
		{"short.mat", mat, "cut short"},
		{"packed.mat", slices.Concat(mat[:128], int32s([]int32{15, int32(packed.Len())}), packed.Bytes()), "more than the file holds"},
		{"huge.mat", matFile(binary.LittleEndian, 5, 2e9, 2, matField{miInt32, nil}), "above the limit"},
		{"v73.mat", fmt.Appendf(nil, "%-124s\x00\x02IM", "MATLAB 7.3 MAT-file"), "version 7.3 are not supported; save with -v7"},
		{"short.mtx", []byte(banner + "coordinate real general\n9 9 100000000\n1 1 1\n"), "promises more values"},
		{"dense.mtx", []byte(banner + "array real general\n20000 20000\n1\n"), "promises more values"},
		{"huge.mtx", []byte(banner + "coordinate real general\n2000000000 9 1\n1 1 1\n"), "above the limit"},
		{"book.xlsx", zipped(t, 0, npzMember{"xl/workbook.xml", nil}), "save it as CSV"},
		{"text.npy", []byte("1 2 3\n"), "not a NumPy .npy file"},
		{"raw.dat", appendBinary(nil, sampleY), "is binary"},
		{"nothing.csv", nil, "is empty"},
	} {
		path := tempFile(t, c.name, c.data)
		if bytes := allocated(func() { _, err = Read(path, Any) }); bytes > 4<<20 {
			t.Errorf("%s: allocated %d bytes", c.name, bytes)
		}
		checkError(t, err, c.says)
	}
}

func allocated(f func()) uint64 {
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	f()
	runtime.ReadMemStats(&after)
	return after.TotalAlloc - before.TotalAlloc
}

func TestGzipPastTheLimit(t *testing.T) {
	if testing.Short() {
		t.Skip("unpacks a gigabyte")
	}
	var member bytes.Buffer
	w := gzip.NewWriter(&member)
	_, _ = w.Write(make([]byte, 1<<20))
	_ = w.Close()
	path := tempFile(t, "A.mtx.gz", bytes.Repeat(member.Bytes(), MaxFileBytes>>20+1))
	var err error
	if bytes := allocated(func() { _, err = Read(path, Any) }); bytes > 64<<20 {
		t.Errorf("allocated %d bytes", bytes)
	}
	checkError(t, err, "the limit")
}

func TestDenseRefusesAHugeSparseArray(t *testing.T) {
	_, err := decodeBytes([]byte("%%MatrixMarket matrix coordinate real general\n1048576 1048576 0\n"), ".mtx", Options{Dense: true})
	checkError(t, err, "above the limit")
}

func Read(ref string, want Want) (*Array, error) { return Options{Want: want}.Read(ref) }
