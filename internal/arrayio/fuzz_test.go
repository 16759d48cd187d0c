package arrayio

import (
	"archive/zip"
	"bytes"
	"io"
	"slices"
	"testing"
)

// checkAnyInput decodes data, which must not panic, and checks that an array
// that comes out survives being written and read again.
func checkAnyInput(t *testing.T, data []byte, ext string, want Want) {
	a, err := decodeBytes(data, ext, Options{Want: want})
	if err != nil || a.Cols > 1<<16 {
		return
	}
	again := ext
	if a.Sparse() || ext == ".npz" { // Deflating would take most of the time.
		again = ".mat"
	}
	written, err := target{ext: again}.encode(a)
	if err != nil {
		t.Fatal(err)
	}
	b, err := decodeBytes(written, again, Options{Want: want})
	if err != nil {
		t.Fatal(err)
	}
	if a.Rows != b.Rows || a.Cols != b.Cols || !slices.Equal(a.Data, b.Data) || !slices.Equal(a.Entries, b.Entries) {
		t.Errorf("read %v, then %v", a, b)
	}
}

func fuzzFormat(f *testing.F, ext string) {
	for _, path := range glob(f, "*"+ext) {
		f.Add(contents(f, path), uint8(Matrix))
	}
	f.Fuzz(func(t *testing.T, data []byte, want uint8) { checkAnyInput(t, data, ext, Want(want%3)) })
}

func FuzzNPY(f *testing.F) { fuzzFormat(f, ".npy") }
func FuzzNPZ(f *testing.F) { fuzzFormat(f, ".npz") }
func FuzzMAT(f *testing.F) { fuzzFormat(f, ".mat") }
func FuzzMTX(f *testing.F) { fuzzFormat(f, ".mtx") }

func FuzzTable(f *testing.F) {
	for _, c := range matrixSpellings {
		f.Add([]byte(c.text), uint8(Matrix))
	}
	for _, c := range vectorSpellings {
		f.Add([]byte(c.text), uint8(Vector))
	}
	fuzzFormat(f, ".csv")
}

// FuzzSparseNPZ changes the members and zips them afresh, since changes to a
// whole archive rarely get past its checksums.
func FuzzSparseNPZ(f *testing.F) {
	separator := []byte("<next>")
	for _, path := range glob(f, "*_sparse*.npz") {
		z, err := openNPZ(inMemory(contents(f, path)))
		if err != nil {
			f.Fatal(err)
		}
		var parts [][]byte
		for _, member := range z.files {
			r, _ := member.Open()
			data, _ := io.ReadAll(r)
			parts = append(parts, []byte(member.Name), data)
		}
		f.Add(bytes.Join(parts, separator))
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		var out bytes.Buffer
		archive := zip.NewWriter(&out)
		for parts := bytes.Split(data, separator); len(parts) >= 2; parts = parts[2:] {
			w, err := archive.CreateHeader(&zip.FileHeader{Name: string(parts[0])})
			if err != nil {
				return
			}
			_, _ = w.Write(parts[1])
		}
		_ = archive.Close()
		checkAnyInput(t, out.Bytes(), ".npz", Any)
	})
}
