package arrayio

import (
	"bytes"
	"cmp"
	"compress/gzip"
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/warmstart/warmstart/experiments/internal/atomicfile"
	"github.com/warmstart/warmstart/experiments/internal/picture"
)

// Write stores a dense array at ref, whole or not at all, in the format of its extension.
//
// In a .npz or .mat file the array takes the name in ref, or else "x", and the
// file's other arrays are kept. A picture is clipped to 0…255, and has a's Depth
// where its format allows; three layers are its colours.
func Write(ref string, a *Array) error {
	return tryAt(ref, func() {
		t := newTarget(ref)
		a.checkDense()
		must(atomicfile.Write(t.path, t.encode(a)))
	})
}

// Named is one of the arrays that WriteAll stores.
type Named struct {
	Name  string
	Array *Array
	// Integers stores a real, dense array as int64 in a .npz file, so that it
	// can index others.
	Integers bool
}

// WriteAll replaces the .npz or .mat file at path with one that holds the given
// dense arrays. In a .npz file a 1×1 array of floats is a scalar.
func WriteAll(path string, arrays []Named) error {
	return tryAt(path, func() {
		for _, a := range arrays {
			if err := try(a.Array.checkDense); err != nil {
				failf("%q: %w", a.Name, err)
			}
		}
		switch strings.ToLower(filepath.Ext(path)) {
		case ".npz":
			must(atomicfile.Write(path, encodeAllNPZ(arrays)))
		case ".mat":
			must(atomicfile.Write(path, encodeAllMAT(arrays)))
		default:
			failf("only .npz and .mat files hold several arrays")
		}
	})
}

func (a *Array) checkDense() {
	if len(a.Data) == 0 || len(a.Data) != a.Rows*a.Cols*max(a.Layers, 1)*a.parts() {
		failf("%d values do not make a %v array", len(a.Data)/a.parts(), a.shape())
	}
	a.checkValues()
}

// CheckWritable is CheckWritableAs for a real matrix.
func CheckWritable(ref string) error { return CheckWritableAs(ref, &Array{}) }

// CheckWritableAs reports, without changing anything, what would make Write fail
// for any array with like's Layers and Complex. Call it before a long computation.
func CheckWritableAs(ref string, like *Array) error {
	return tryAt(ref, func() {
		t, small := newTarget(ref), &Array{Rows: 1, Cols: 1, Layers: like.Layers, Complex: like.Complex}
		small.Data = make([]float64, max(small.Layers, 1)*small.parts())
		t.encode(small)
		if !t.device { // Only trying tells the truth about permissions and read-only mounts.
			f, err := os.CreateTemp(filepath.Dir(t.path), ".tmp-")
			must(err)
			must(errors.Join(f.Close(), os.Remove(f.Name())))
		}
	})
}

// target is a place to write an array.
type target struct {
	path, name, ext string
	gzipped         bool
	device          bool   // or a pipe, which needs no room in its folder
	old             []byte // the present content of a .npz or .mat file
}

func newTarget(ref string) (t target) {
	t.path, t.name = Split(ref)
	t.ext, t.gzipped = extension(t.path)
	texts := []string{".mtx", ".csv", ".tsv", ".txt", ".dat"}
	known := slices.Concat([]string{".npy", ".npz", ".mat"}, texts, picture.Extensions())
	if !slices.Contains(known, t.ext) {
		failf("the name does not say which format to write; end it with one of %s", strings.Join(known, " "))
	}
	if t.gzipped && !slices.Contains(texts, t.ext) {
		failf("only text formats are written with .gz; leave it off")
	}
	dir := filepath.Dir(t.path)
	if info, err := os.Stat(dir); errors.Is(err, fs.ErrNotExist) || err == nil && !info.IsDir() {
		failf("there is no folder %s; create it first", dir)
	}
	info, err := os.Stat(t.path)
	if errors.Is(err, fs.ErrNotExist) {
		return t
	}
	must(err)
	if info.IsDir() {
		failf("it is a folder; name a file")
	}
	if t.device = !info.Mode().IsRegular(); !t.device && (t.ext == ".npz" || t.ext == ".mat") {
		t.old, err = os.ReadFile(t.path)
		must(err)
	}
	return t
}

func (t target) encode(a *Array) []byte {
	switch {
	case t.ext == ".npy":
		return encodeNPY(a, npySides(a), false)
	case t.ext == ".npz":
		return encodeNPZ(t.old, t.name, a)
	case t.ext == ".mat":
		return appendMAT(keptInMAT(t.old, t.name), orDefault(t.name), a)
	case a.Layers > 0 && (a.Layers != 3 || !picture.IsImage(t.ext)):
		failf("a %s file cannot hold an array of three dimensions; write .npy, .npz or .mat", t.ext)
	case t.ext == ".mtx":
		return t.packed(encodeMTX(a))
	case a.Complex:
		failf("a %s file cannot hold complex values; write .npy, .npz, .mat or .mtx", t.ext)
	case !picture.IsImage(t.ext):
		delimiter := cmp.Or(map[string]byte{".csv": ',', ".tsv": '\t'}[t.ext], ' ')
		return t.packed(appendRows(nil, a.Data, a.Cols, delimiter))
	}
	data, err := picture.Image{Height: a.Rows, Width: a.Cols, Colour: a.Layers == 3, Pix: a.Data, Depth: a.Depth}.Encode(t.ext)
	must(err)
	return data
}

// packed compresses text, if the name ends with .gz.
func (t target) packed(text []byte) []byte {
	if !t.gzipped {
		return text
	}
	var out bytes.Buffer
	w := gzip.NewWriter(&out)
	_, err := w.Write(text)
	must(errors.Join(err, w.Close()))
	return out.Bytes()
}

func orDefault(name string) string { return cmp.Or(name, "x") }

var errNeedsName = errors.New("the file holds other arrays; add :NAME to store this one beside them, or write another file")

// mustKeep is must for an error that stands in the way of keeping what a file holds.
func mustKeep(err error) {
	if err != nil {
		failf("cannot add to the existing file without losing what it holds (%w); write another file, or delete this one", err)
	}
}
