package arrayio

import (
	"archive/zip"
	"bytes"
	"errors"
	"io"
	"path/filepath"
	"slices"
	"testing"
)

// checkAnyInput decodes data, which must not panic, and checks that an array
// that comes out survives being written and read again.
func checkAnyInput(t *testing.T, data []byte, ext, name string, want Want) {
	o := everything
	o.Want, o.Require = want, func(bytes float64, _ string) error {
		if bytes > 1<<24 {
			return errors.New("too slow to fuzz")
		}
		return nil
	}
	o.Dense = true
	var a *Array
	if try(func() { a = (&request{Options: o, name: name}).decode(inMemory(data), ext) }) != nil {
		return
	}
	again := ext
	if a.Layers > 0 || a.Complex && ext == ".csv" || ext == ".npz" { // Deflating would take most of the time.
		again = ".mat"
	}
	written := target{ext: again}.encode(a)
	o.Require = nil
	b, err := decodeBytes(written, again, o)
	if err != nil {
		t.Fatal(err)
	}
	if a.Size() != b.Size() || a.Complex != b.Complex || !slices.Equal(a.Data, b.Data) {
		t.Errorf("read %v, then %v", a, b)
	}
}

func fuzzFormat(f *testing.F, ext string) {
	inFolders, _ := filepath.Glob(sample("*/*" + ext))
	for _, path := range append(glob(f, "*"+ext), inFolders...) {
		f.Add(contents(f, path), uint8(Matrix))
	}
	f.Fuzz(func(t *testing.T, data []byte, want uint8) { checkAnyInput(t, data, ext, "", Want(want%3)) })
}

func FuzzNPY(f *testing.F) { fuzzFormat(f, ".npy") }
func FuzzNPZ(f *testing.F) { fuzzFormat(f, ".npz") }
func FuzzMAT(f *testing.F) { fuzzFormat(f, ".mat") }
func FuzzMTX(f *testing.F) { fuzzFormat(f, ".mtx") }

func FuzzMATStruct(f *testing.F) {
	f.Add(contents(f, sample("struct.mat")), "run.A")
	f.Add(contents(f, sample("struct.mat")), "run.more.y")
	f.Fuzz(func(t *testing.T, data []byte, name string) { checkAnyInput(t, data, ".mat", name, Any) })
}

func FuzzMAT4(f *testing.F) {
	for _, path := range append(glob(f, "*v4.mat"), glob(f, "complex/*v4.mat")...) {
		f.Add(contents(f, path))
	}
	f.Fuzz(func(t *testing.T, data []byte) { checkAnyInput(t, data, ".mat", "", Any) })
}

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
	for _, path := range append(glob(f, "*_sparse*.npz"), glob(f, "complex/*.npz")...) {
		z := openNPZ(inMemory(contents(f, path)))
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
		checkAnyInput(t, out.Bytes(), ".npz", "", Any)
	})
}
