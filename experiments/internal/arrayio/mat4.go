package arrayio

import (
	"encoding/binary"
	"errors"
	"io"
	"strings"
)

// mat4Header starts each variable of a MAT-file of version 4.
type mat4Header struct {
	// The decimal digits of Type are the byte order, 0, the type of number and the class.
	Type, Rows, Cols, Complex, NameLength int32
}

// The classes of version 4 that are not full arrays of numbers.
const (
	mat4Text   = 1
	mat4Sparse = 2
)

var (
	mat4NumberTypes = []numberType{{kind: 'f', size: 8}, {kind: 'f', size: 4}, {kind: 'i', size: 4}, {kind: 'i', size: 2}, {kind: 'u', size: 2}, {kind: 'u', size: 1}}
	errNotMAT       = errors.New("not a MAT-file of version 4 to 7; save with -v7")
)

// readMAT4Header tries each byte order, since the format has no mark but Type.
func readMAT4Header(src io.ReaderAt, at int64) (mat4Header, numberType, error) {
	const longestName = 1 << 10
	var h mat4Header
	for thousands, order := range []binary.ByteOrder{binary.LittleEndian, binary.BigEndian} {
		if err := binary.Read(io.NewSectionReader(src, at, int64(binary.Size(h))), order, &h); err != nil {
			return h, numberType{}, damaged(err)
		}
		number := int(h.Type/10) - 100*thousands
		if h.Type >= 0 && number >= 0 && number < len(mat4NumberTypes) && h.Type%10 <= mat4Sparse &&
			min(h.Rows, h.Cols, h.Complex) >= 0 && h.Complex <= 1 && h.NameLength >= 1 && h.NameLength <= longestName {
			t := mat4NumberTypes[number]
			t.bigEndian = thousands == 1
			return h, t, nil
		}
	}
	return h, numberType{}, errNotMAT
}

func (r *request) readMAT4(src *io.SectionReader) (*Array, error) {
	var vars []variable
	for at := int64(0); at < src.Size(); {
		h, t, err := readMAT4Header(src, at)
		if err != nil {
			return nil, err
		}
		name := make([]byte, h.NameLength)
		at += int64(binary.Size(h))
		if _, err := src.ReadAt(name, at); err != nil {
			return nil, damaged(err)
		}
		at += int64(len(name))
		v := variable{name: strings.TrimRight(string(name), "\x00"), shape: shape{int(h.Rows), int(h.Cols)}}
		n, err := v.shape.count()
		if err != nil {
			return nil, err
		}
		content := io.NewSectionReader(src, at, int64(n)*int64(t.size)*int64(1+h.Complex))
		if at += content.Size(); at > src.Size() {
			return nil, damaged(io.ErrUnexpectedEOF)
		}
		if h.Type%10 == mat4Text {
			v.other = "text"
		}
		v.load = func() (*Array, error) { return r.loadMAT4(h, t, content) }
		vars = append(vars, v)
	}
	return r.choose(vars, r.name)
}

func (r *request) loadMAT4(h mat4Header, t numberType, content *io.SectionReader) (*Array, error) {
	a, err := r.newArray(shape{int(h.Rows), int(h.Cols)}, h.Complex == 1)
	if err != nil {
		return nil, err
	}
	if a.Data, err = r.allocate(t, a.Rows*a.Cols, a.parts(), content.Size()); err != nil {
		return nil, err
	}
	for part := range a.parts() {
		if err := t.readColumns(a.Data[part:], content, a.shape(), 1, a.parts()); err != nil {
			return nil, err
		}
	}
	if h.Type%10 == mat4Sparse {
		return r.fromTriplets(a)
	}
	return a, nil
}

// fromTriplets reads a sparse matrix of version 4 from a table with a row for
// each entry: its row and column from 1, and its parts. The last row gives the size.
func (r *request) fromTriplets(table *Array) (*Array, error) {
	if table.Complex || table.Cols != 3 && table.Cols != 4 {
		return nil, errSparseParts
	}
	size := table.Data[(table.Rows-1)*table.Cols:]
	a, err := r.newArray(shape{index(size[0]), index(size[1])}, table.Cols == 4)
	if err != nil {
		return nil, err
	}
	return a, r.sparseEntries(a, func(part int) (Entries, error) {
		entries, err := r.newEntries(table.Rows - 1)
		if err != nil {
			return entries, err
		}
		for k := range table.Rows - 1 {
			row := table.Data[k*table.Cols:]
			entries.add(index(row[0]-1), index(row[1]-1), row[2+part])
		}
		return entries, nil
	})
}
