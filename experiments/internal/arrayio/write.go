package arrayio

import (
	"bytes"
	"cmp"
	"compress/gzip"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/warmstart/warmstart/experiments/internal/atomicfile"
	"github.com/warmstart/warmstart/experiments/internal/picture"
)

// Write stores a at ref, whole or not at all, in the format of its extension.
//
// In a .npz or .mat file the array takes the name in ref, or else "x", and the
// file's other arrays are kept. A picture is clipped to 0…255, and has a's Depth
// where its format allows; three layers are its colours.
func Write(ref string, a *Array) error {
	t, err := newTarget(ref)
	if err == nil {
		err = t.write(a)
	}
	return placed(ref, err)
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
// arrays. In a .npz file a 1×1 array of floats is a scalar, and a sparse A is
// A_row, A_col, A_data and A_shape, for scipy.sparse.coo_matrix.
func WriteAll(path string, arrays []Named) error {
	data, err := encodeAll(path, arrays)
	if err == nil {
		err = atomicfile.Write(path, data)
	}
	return placed(path, err)
}

func encodeAll(path string, arrays []Named) ([]byte, error) {
	for _, a := range arrays {
		if err := a.Array.check(); err != nil {
			return nil, fmt.Errorf("%q: %w", a.Name, err)
		}
	}
	switch strings.ToLower(filepath.Ext(path)) {
	case ".npz":
		return encodeAllNPZ(arrays)
	case ".mat":
		return encodeAllMAT(arrays)
	}
	return nil, errors.New("only .npz and .mat files hold several arrays")
}

// CheckWritable is CheckWritableAs for a real matrix.
func CheckWritable(ref string) error { return CheckWritableAs(ref, &Array{}) }

// CheckWritableAs reports, without changing anything, what would make Write fail
// for any array with like's Layers and Complex. Call it before a long computation.
func CheckWritableAs(ref string, like *Array) error {
	t, err := newTarget(ref)
	if err == nil {
		err = t.rehearse(like)
	}
	return placed(ref, err)
}

// target is a place to write an array.
type target struct {
	path, name, ext string
	gzipped         bool
	old             []byte // the present content of a .npz or .mat file
}

func newTarget(ref string) (target, error) {
	var t target
	t.path, t.name = Split(ref)
	t.ext, t.gzipped = extension(t.path)
	texts := []string{".mtx", ".csv", ".tsv", ".txt", ".dat"}
	known := slices.Concat([]string{".npy", ".npz", ".mat"}, texts, picture.Extensions())
	if !slices.Contains(known, t.ext) {
		return t, fmt.Errorf("the name does not say which format to write; end it with one of %s", strings.Join(known, " "))
	}
	if t.gzipped && !slices.Contains(texts, t.ext) {
		return t, errors.New("only text formats are written with .gz; leave it off")
	}
	dir := filepath.Dir(t.path)
	if info, err := os.Stat(dir); errors.Is(err, fs.ErrNotExist) || err == nil && !info.IsDir() {
		return t, fmt.Errorf("there is no folder %s; create it first", dir)
	}
	info, err := os.Stat(t.path)
	switch {
	case errors.Is(err, fs.ErrNotExist):
		return t, nil
	case err != nil:
		return t, err
	case info.IsDir():
		return t, errors.New("it is a folder; name a file")
	case info.Mode().IsRegular() && (t.ext == ".npz" || t.ext == ".mat"):
		t.old, err = os.ReadFile(t.path)
	}
	return t, err
}

func (t target) rehearse(like *Array) error {
	small := &Array{Rows: 1, Cols: 1, Layers: like.Layers, Complex: like.Complex}
	small.Data = make([]float64, max(small.Layers, 1)*small.parts())
	if _, err := t.encode(small); err != nil {
		return err
	}
	if info, err := os.Stat(t.path); err == nil && !info.Mode().IsRegular() {
		return nil // A device or a pipe needs no room in its folder.
	}
	// Only trying tells the truth about permissions and read-only mounts.
	f, err := os.CreateTemp(filepath.Dir(t.path), ".tmp-")
	if err != nil {
		return err
	}
	return errors.Join(f.Close(), os.Remove(f.Name()))
}

func (t target) write(a *Array) error {
	if err := a.check(); err != nil {
		return err
	}
	data, err := t.encode(a)
	if err != nil {
		return err
	}
	if t.gzipped {
		var out bytes.Buffer
		w := gzip.NewWriter(&out)
		_, err := w.Write(data)
		if err := errors.Join(err, w.Close()); err != nil {
			return err
		}
		data = out.Bytes()
	}
	return atomicfile.Write(t.path, data)
}

func (t target) encode(a *Array) ([]byte, error) {
	switch t.ext {
	case ".npy":
		return encodeNPY(a, npySides(a))
	case ".npz":
		return encodeNPZ(t.old, t.name, a)
	case ".mat":
		return encodeMAT(t.old, t.name, a)
	}
	switch {
	case a.Layers > 0 && (a.Layers != 3 || !picture.IsImage(t.ext)):
		return nil, fmt.Errorf("a %s file cannot hold an array of three dimensions; write .npy, .npz or .mat", t.ext)
	case a.Complex && t.ext != ".mtx":
		return nil, fmt.Errorf("a %s file cannot hold complex values; write .npy, .npz, .mat or .mtx", t.ext)
	}
	switch t.ext {
	case ".mtx":
		return encodeMTX(a), nil
	case ".csv":
		return encodeTable(a, ',')
	case ".tsv":
		return encodeTable(a, '\t')
	case ".txt", ".dat":
		return encodeTable(a, ' ')
	}
	pix, err := a.Dense()
	if err != nil {
		return nil, err
	}
	return picture.Image{Height: a.Rows, Width: a.Cols, Channels: max(a.Layers, 1), Pix: pix, Depth: a.Depth}.Encode(t.ext)
}

func orDefault(name string) string { return cmp.Or(name, "x") }

var errNeedsName = errors.New("the file holds other arrays; add :NAME to store this one beside them, or write another file")

func cannotAdd(cause error) error {
	return fmt.Errorf("cannot add to the existing file without losing what it holds (%w); write another file, or delete this one", cause)
}
