package arrayio

import (
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"
)

var (
	errSparseHasNoName = errors.New("the file holds one sparse matrix, which has no name; leave the name out")
	errSparseParts     = damaged(errors.New("the parts of the sparse matrix do not fit together"))
)

// isSparse reports whether scipy.sparse.save_npz wrote the archive. Anyone may
// use the same names, so it goes by what "format" says.
func (z npzFile) isSparse() bool {
	if z.find("format") == nil || z.find("shape") == nil || z.find("data") == nil {
		return false
	}
	p := &sparseParts{z: z}
	return slices.Contains([]string{"csr", "csc", "coo", "dia", "bsr"}, p.format()) || p.err != nil
}

// sparseParts reads the members of a sparse matrix, and keeps the first error.
type sparseParts struct {
	z    npzFile
	r    *request
	part int // of a complex value: 0 for real, 1 for imaginary
	err  error
}

// visit calls read with the named member's header and the bytes after it.
func (p *sparseParts) visit(name string, read func(npyHeader, io.Reader) error) {
	if p.err != nil {
		return
	}
	f := p.z.find(name)
	if f == nil {
		p.err = damaged(fmt.Errorf("the sparse matrix lacks its %q", name))
		return
	}
	r, size, err := p.z.open(f)
	if p.err = err; err != nil {
		return
	}
	defer r.Close()
	h, err := readNPYHeader(r, size)
	if p.err = err; err != nil {
		return
	}
	if p.err = read(h, r); p.err == nil {
		p.err = verify(r)
	}
}

func (p *sparseParts) format() (format string) {
	p.visit("format", func(_ npyHeader, r io.Reader) error {
		text, err := io.ReadAll(io.LimitReader(r, 64))
		format = strings.ReplaceAll(string(text), "\x00", "") // ASCII, as bytes or as UTF-32
		return err
	})
	return format
}

func memberLength(name string, h npyHeader) (int, error) {
	n, err := h.shape.count()
	if err != nil || n > MaxEntries+1 {
		return 0, fmt.Errorf("the sparse array's %q has size %v, above the limit of %d entries", name, h.shape, MaxEntries)
	}
	return n, nil
}

// indices returns a member's row or column numbers.
func (p *sparseParts) indices(name string) (indices []int32) {
	p.visit(name, func(h npyHeader, r io.Reader) error {
		n, err := memberLength(name, h)
		if err != nil {
			return err
		}
		t, parts, err := h.numberType()
		if err != nil {
			return err
		}
		if parts > 1 || h.fortran && len(h.shape) > 1 || int64(n)*int64(t.size) > h.left {
			return errSparseParts
		}
		indices, err = p.r.readIndices(t, n, r)
		return err
	})
	return indices
}

// numbers returns a member's values, with the last index running fastest.
func (p *sparseParts) numbers(name string) (values []float64, sides shape) {
	p.visit(name, func(h npyHeader, r io.Reader) error {
		n, err := memberLength(name, h)
		if err != nil {
			return err
		}
		if values, err = p.r.npyValues(h, r); err != nil {
			return err
		}
		if sides = h.shape; h.isComplex() {
			for i := range n {
				values[i] = values[2*i+p.part]
			}
			values = values[:n]
		}
		return nil
	})
	return values, sides
}

func (z npzFile) readSparse(r *request) (*Array, error) {
	p := &sparseParts{z: z, r: r}
	format := p.format()
	sides, _ := p.numbers("shape")
	if p.err != nil {
		return nil, p.err
	}
	if len(sides) != 2 {
		return nil, fmt.Errorf("the sparse array has %d dimensions; save a matrix", len(sides))
	}
	data, err := z.header(z.find("data"))
	if err != nil {
		return nil, err
	}
	a, err := r.newArray(shape{int(sides[0]), int(sides[1])}, data.isComplex())
	if err != nil {
		return nil, err
	}
	err = r.sparseEntries(a, func(part int) (Entries, error) {
		p.part = part
		return p.entries(format, a.Rows, a.Cols)
	})
	if p.err != nil { // It is the cause of whatever else went wrong.
		return nil, p.err
	}
	return a, err
}

func (p *sparseParts) entries(format string, rows, cols int) (Entries, error) {
	switch format {
	case "csr":
		return p.compressed(rows)
	case "csc":
		entries, err := p.compressed(cols)
		return entries.transposed(), err
	case "dia":
		return p.diagonals(rows, cols)
	case "bsr":
		return p.blocks(rows)
	}
	return p.coordinates()
}

func (p *sparseParts) compressed(rows int) (Entries, error) {
	starts, cols := p.indices("indptr"), p.indices("indices")
	values, _ := p.numbers("data")
	return p.r.expandRows(rows, starts, cols, values)
}

func (p *sparseParts) coordinates() (Entries, error) {
	var rows, cols []int32
	if p.z.find("coords") != nil {
		both := p.indices("coords")
		rows, cols = both[:len(both)/2], both[len(both)/2:]
	} else {
		rows, cols = p.indices("row"), p.indices("col")
	}
	values, _ := p.numbers("data")
	if len(rows) != len(values) || len(cols) != len(values) {
		return Entries{}, errSparseParts
	}
	return Entries{rows, cols, values}, nil
}

// diagonals reads the form in which data[k, j] belongs at (j − offsets[k], j).
func (p *sparseParts) diagonals(rows, cols int) (Entries, error) {
	offsets, _ := p.numbers("offsets")
	values, sides := p.numbers("data")
	if len(sides) != 2 || sides[0] != len(offsets) {
		return Entries{}, errSparseParts
	}
	entries, err := p.r.newEntries(len(values))
	if err != nil {
		return Entries{}, err
	}
	for k, offset := range offsets {
		for j := range min(sides[1], cols) {
			if i := index(float64(j) - offset); i >= 0 && i < rows {
				entries.add(i, j, values[k*sides[1]+j])
			}
		}
	}
	return entries, nil
}

// blocks reads the compressed-row form whose entries are dense blocks.
func (p *sparseParts) blocks(rows int) (Entries, error) {
	starts, cols := p.indices("indptr"), p.indices("indices")
	values, sides := p.numbers("data")
	if len(sides) != 3 || sides[0] != len(cols) || min(sides[1], sides[2]) < 1 {
		return Entries{}, errSparseParts
	}
	height, width := sides[1], sides[2]
	places, err := p.r.expandRows(rows/height, starts, cols, values)
	if err != nil {
		return Entries{}, err
	}
	entries, err := p.r.newEntries(len(values))
	if err != nil {
		return Entries{}, err
	}
	for k := range places.Rows {
		row, col := places.at(k)
		for i, v := range values[k*height*width:][:height*width] {
			entries.add(row*height+i/width, col*width+i%width, v)
		}
	}
	return entries, nil
}

// sparseMembers returns the arrays of SciPy's coordinate form, with a prefix to
// their names.
func sparseMembers(prefix string, a *Array) []npzMember {
	var rows, cols []int
	var values []float64
	for _, e := range a.ComplexEntries() {
		rows, cols, values = append(rows, e.Row), append(cols, e.Col), append(values, real(e.Value))
		if a.Complex {
			values = append(values, imag(e.Value))
		}
	}
	length := shape{len(rows)}
	return []npzMember{
		{prefix + "shape", npyIntegers(a.shape(), shape{2})},
		{prefix + "row", npyIntegers(rows, length)},
		{prefix + "col", npyIntegers(cols, length)},
		{prefix + "data", npyFloats(values, a.Complex, length)},
	}
}
