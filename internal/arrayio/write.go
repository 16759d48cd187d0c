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

	"github.com/warmstart/warmstart/internal/atomicfile"
	"github.com/warmstart/warmstart/internal/picture"
)

// Write stores a at ref, whole or not at all, in the format of its extension.
//
// In a .npz or .mat file the array takes the name in ref, or else "x", and the
// file's other arrays are kept. An image is clipped to 0…255.
func Write(ref string, a *Array) error {
	t, err := newTarget(ref)
	if err == nil {
		err = t.write(a)
	}
	if err != nil {
		return placed(ref, err)
	}
	return nil
}

// CheckWritable reports, without changing anything, what would make Write fail
// whatever the array. Call it before a long computation.
func CheckWritable(ref string) error {
	t, err := newTarget(ref)
	if err == nil {
		err = t.rehearse()
	}
	if err != nil {
		return placed(ref, err)
	}
	return nil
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

func (t target) rehearse() error {
	if _, err := t.encode(&Array{Rows: 1, Cols: 1, Data: []float64{0}}); err != nil {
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
		return encodeNPY(a)
	case ".npz":
		return encodeNPZ(t.old, t.name, a)
	case ".mat":
		return encodeMAT(t.old, t.name, a)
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
	return picture.Grey{Height: a.Rows, Width: a.Cols, Pix: pix}.Encode(t.ext)
}

func orDefault(name string) string { return cmp.Or(name, "x") }

var errNeedsName = errors.New("the file holds other arrays; add :NAME to store this one beside them, or write another file")

func cannotAdd(cause error) error {
	return fmt.Errorf("cannot add to the existing file without losing what it holds (%w); write another file, or delete this one", cause)
}
