package arrayio

import (
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"strings"
)

var (
	errSparseHasNoName = errors.New("the file holds one sparse matrix, which has no name; leave the name out")
	errSparseParts     = damaged(errors.New("the parts of the sparse matrix do not fit together"))
)

// isSparse reports whether scipy.sparse.save_npz wrote the archive.
func (z npzFile) isSparse() bool {
	return z.find("format") != nil && z.find("shape") != nil && z.find("data") != nil
}

// sparseParts reads the members of a sparse matrix, and keeps the first error.
type sparseParts struct {
	z   npzFile
	err error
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

// numbers returns a member's values, with the last index running fastest.
func (p *sparseParts) numbers(name string) (values []float64, sides shape) {
	p.visit(name, func(h npyHeader, r io.Reader) error {
		n, err := h.shape.count()
		if err != nil || n > MaxEntries+1 {
			return fmt.Errorf("the sparse array's %q has size %v, above the limit of %d entries", name, h.shape, MaxEntries)
		}
		if values, err = h.values(r); err != nil {
			return err
		}
		if sides = h.shape; h.fortran {
			// Each pass brings the next index to the front of what is left.
			for block, k := n, 0; k < len(sides)-1 && n > 0; block, k = block/sides[k], k+1 {
				for at := 0; at < n; at += block {
					copy(values[at:], transposed(values[at:at+block], block/sides[k], sides[k]))
				}
			}
		}
		return nil
	})
	return values, sides
}

func (z npzFile) readSparse() (*Array, error) {
	p := &sparseParts{z: z}
	format := p.format()
	sides, _ := p.numbers("shape")
	if p.err != nil {
		return nil, p.err
	}
	if len(sides) != 2 {
		return nil, fmt.Errorf("the sparse array has %d dimensions; save a matrix", len(sides))
	}
	a := &Array{Rows: int(sides[0]), Cols: int(sides[1])}
	err := checkSparseSize(a.Rows, a.Cols, 0)
	if err != nil {
		return nil, err
	}
	switch format {
	case "csr":
		a.Entries, err = p.compressed(a.Rows)
	case "csc":
		a.Entries, err = p.compressed(a.Cols)
		transposeEntries(a.Entries)
	case "coo":
		a.Entries, err = p.coordinates()
	case "dia":
		a.Entries, err = p.diagonals(a.Rows, a.Cols)
	case "bsr":
		a.Entries, err = p.blocks(a.Rows)
	default:
		err = fmt.Errorf("the sparse format %s is not supported; convert the matrix with tocsr()", quote(format))
	}
	if p.err != nil { // It is the cause of whatever else went wrong.
		return nil, p.err
	}
	return a, err
}

func (p *sparseParts) compressed(rows int) ([]Entry, error) {
	starts, _ := p.numbers("indptr")
	cols, _ := p.numbers("indices")
	values, _ := p.numbers("data")
	return expandRows(rows, starts, cols, values)
}

func (p *sparseParts) coordinates() ([]Entry, error) {
	var rows, cols []float64
	if p.z.find("coords") != nil {
		both, _ := p.numbers("coords")
		rows, cols = both[:len(both)/2], both[len(both)/2:]
	} else {
		rows, _ = p.numbers("row")
		cols, _ = p.numbers("col")
	}
	values, _ := p.numbers("data")
	if len(rows) != len(values) || len(cols) != len(values) {
		return nil, errSparseParts
	}
	entries := make([]Entry, len(values))
	for k, v := range values {
		entries[k] = Entry{index(rows[k]), index(cols[k]), v}
	}
	return entries, nil
}

// diagonals reads the form in which data[k, j] belongs at (j − offsets[k], j).
func (p *sparseParts) diagonals(rows, cols int) ([]Entry, error) {
	offsets, _ := p.numbers("offsets")
	values, sides := p.numbers("data")
	if len(sides) != 2 || sides[0] != len(offsets) {
		return nil, errSparseParts
	}
	var entries []Entry
	for k, offset := range offsets {
		for j := range min(sides[1], cols) {
			if i := index(float64(j) - offset); i >= 0 && i < rows {
				entries = append(entries, Entry{i, j, values[k*sides[1]+j]})
			}
		}
	}
	return entries, nil
}

// blocks reads the compressed-row form whose entries are dense blocks.
func (p *sparseParts) blocks(rows int) ([]Entry, error) {
	starts, _ := p.numbers("indptr")
	cols, _ := p.numbers("indices")
	values, sides := p.numbers("data")
	if len(sides) != 3 || sides[0] != len(cols) || min(sides[1], sides[2]) < 1 {
		return nil, errSparseParts
	}
	height, width := sides[1], sides[2]
	places, err := expandRows(rows/height, starts, cols, cols)
	if err != nil {
		return nil, err
	}
	entries := make([]Entry, 0, len(values))
	for k, place := range places {
		for i, v := range values[k*height*width:][:height*width] {
			entries = append(entries, Entry{place.Row*height + i/width, place.Col*width + i%width, v})
		}
	}
	return entries, nil
}

// sparseMembers returns a in SciPy's coordinate form.
func sparseMembers(a *Array) []npzMember {
	length := fmt.Sprintf("(%d,)", len(a.Entries))
	rows, cols, values := npyStart("<i8", length), npyStart("<i8", length), npyStart("<f8", length)
	appendInt := func(dst []byte, n int) []byte { return binary.LittleEndian.AppendUint64(dst, uint64(n)) }
	for _, e := range a.Entries {
		rows, cols, values = appendInt(rows, e.Row), appendInt(cols, e.Col), appendFloats(values, []float64{e.Value})
	}
	return []npzMember{
		{"format", append(npyStart("|S3", "()"), "coo"...)},
		{"shape", appendInt(appendInt(npyStart("<i8", "(2,)"), a.Rows), a.Cols)},
		{"row", rows},
		{"col", cols},
		{"data", values},
	}
}
