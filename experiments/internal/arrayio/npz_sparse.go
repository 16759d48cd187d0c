package arrayio

import (
	"archive/zip"
	"io"
	"slices"
	"strings"

	"github.com/warmstart/warmstart/experiments/internal/list"
)

// holdsSparse reports whether scipy.sparse.save_npz wrote the archive. Anyone may
// use the same names, so it goes by what "format" says, unless that is damaged.
func (z npzFile) holdsSparse() (known bool) {
	if z.find("format") == nil || z.find("shape") == nil || z.find("data") == nil {
		return false
	}
	err := try(func() { known = slices.Contains([]string{"csr", "csc", "coo", "dia", "bsr"}, z.format()) })
	return known || err != nil
}

// find returns the member that holds the named array, or nil.
func (z npzFile) find(name string) *zip.File {
	return list.Find(z.files, func(f *zip.File) bool { return f.Name == name+".npy" })
}

func (z npzFile) format() string {
	text, err := io.ReadAll(io.LimitReader(z.open(z.find("format")).src, 64))
	mustDecode(err)
	return strings.ReplaceAll(string(text), "\x00", "") // ASCII, as bytes or as UTF-32
}

// sparseNPZ reads the arrays in which SciPy holds a sparse matrix.
type sparseNPZ struct {
	npzFile
	r *request
}

func (z sparseNPZ) member(name string) npyFile {
	if z.find(name) == nil {
		damagedf("the sparse matrix lacks its %q", name)
	}
	f := z.open(z.find(name))
	if f.shape.count() > MaxEntries+1 {
		failf("the sparse array's %q has size %v, above the limit of %d entries", name, f.shape, MaxEntries)
	}
	return f
}

// indices returns a member's row or column numbers.
func (z sparseNPZ) indices(name string) []int32 {
	f := z.member(name)
	mustFit(f.parts == 1 && (!f.fortran || len(f.shape) < 2))
	indices := z.r.readIndices(f.numbers, f.length())
	f.verify()
	return indices
}

// values returns a member's values, with the last index running fastest.
func (z sparseNPZ) values(name string) []float64 {
	f := z.member(name)
	values := f.values(z.r)
	f.verify()
	return values
}

func mustFit(ok bool) {
	if !ok {
		damagedf("the parts of the sparse matrix do not fit together")
	}
}

func (z sparseNPZ) read() *Array {
	if z.r.name != "" {
		failf("the file holds one sparse matrix, which has no name; leave the name out")
	}
	format, sides, data := z.format(), z.values("shape"), z.member("data")
	if len(sides) != 2 {
		failf("the sparse array has %d dimensions; save a matrix", len(sides))
	}
	a := z.r.newArray(shape{int(sides[0]), int(sides[1])}, data.parts == 2)
	a.checkSparseSides()
	switch values := z.values("data"); format {
	case "csr":
		a.Entries = z.compressed(a.Rows, values, a.parts())
	case "csc":
		a.Entries = z.compressed(a.Cols, values, a.parts()).transposed()
	case "coo":
		a.Entries = z.coordinates(values, a.parts())
	case "dia":
		z.diagonals(a, values, data.shape)
	case "bsr":
		z.blocks(a, values, data.shape)
	}
	return a
}

func (z sparseNPZ) compressed(rows int, values []float64, parts int) Entries {
	return z.r.expandRows(rows, z.indices("indptr"), z.indices("indices"), values, parts)
}

func (z sparseNPZ) coordinates(values []float64, parts int) Entries {
	var rows, cols []int32
	if z.find("coords") != nil {
		both := z.indices("coords")
		rows, cols = both[:len(both)/2], both[len(both)/2:]
	} else {
		rows, cols = z.indices("row"), z.indices("col")
	}
	mustFit(len(rows) == len(cols) && len(rows)*parts == len(values))
	return Entries{rows, cols, values}
}

// diagonals reads the form in which data[k, j] belongs at (j − offsets[k], j).
func (z sparseNPZ) diagonals(a *Array, data []float64, sides shape) {
	offsets, parts := z.values("offsets"), a.parts()
	mustFit(len(sides) == 2 && sides[0] == len(offsets))
	z.r.makeRoom(a, sides.count())
	for k, offset := range offsets {
		for j := range min(sides[1], a.Cols) {
			if i := index(float64(j) - offset); i >= 0 && i < a.Rows {
				a.put(i, j, data[(k*sides[1]+j)*parts:][:parts])
			}
		}
	}
}

// blocks reads the compressed-row form whose entries are dense blocks.
func (z sparseNPZ) blocks(a *Array, data []float64, sides shape) {
	mustFit(len(sides) == 3 && sides[1:].count() > 0)
	height, width, parts := sides[1], sides[2], a.parts()
	blocks := z.compressed(a.Rows/height, data, height*width*parts)
	z.r.makeRoom(a, sides.count())
	for at := range len(blocks.Rows) * height * width {
		k, i, j := at/width/height, at/width%height, at%width
		a.put(int(blocks.Rows[k])*height+i, int(blocks.Cols[k])*width+j, data[at*parts:][:parts])
	}
}
