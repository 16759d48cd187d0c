package arrayio

import (
	"encoding/binary"
	"errors"
	"io"
	"slices"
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
	mat4NumberTypes = []string{"f8", "f4", "i4", "i2", "u2", "u1"}
	errNotMAT       = errors.New("not a MAT-file of version 4 to 7; save with -v7")
)

// readMAT4Header tries each byte order, since the format has no mark but Type.
func readMAT4Header(src io.Reader) (h mat4Header, s numbers) {
	const longestName = 1 << 10
	stored := fill(make([]byte, binary.Size(h)), src)
	for thousands, order := range []binary.ByteOrder{binary.LittleEndian, binary.BigEndian} {
		_, _ = binary.Decode(stored, order, &h) // The sizes agree.
		number := int(h.Type/10) - 100*thousands
		if h.Type >= 0 && number >= 0 && number < len(mat4NumberTypes) && h.Type%10 <= mat4Sparse &&
			min(h.Rows, h.Cols, h.Complex) >= 0 && h.Complex <= 1 && h.NameLength >= 1 && h.NameLength <= longestName {
			return h, numbers{code: mat4NumberTypes[number], order: order}
		}
	}
	panic(failure{errNotMAT})
}

func (r *request) readMAT4(src *io.SectionReader) *Array {
	var vars []variable
	for at := int64(0); at < src.Size(); {
		rest := io.NewSectionReader(src, at, src.Size())
		h, s := readMAT4Header(rest)
		name := fill(make([]byte, h.NameLength), rest)
		v := variable{name: strings.TrimRight(string(name), "\x00"), shape: shape{int(h.Rows), int(h.Cols)}}
		s.src, s.bytes = rest, int64(v.shape.count())*int64(s.size())*int64(1+h.Complex)
		if at += int64(binary.Size(h)+len(name)) + s.bytes; at > src.Size() {
			mustDecode(io.ErrUnexpectedEOF)
		}
		if h.Type%10 == mat4Text {
			v.other = "text"
		}
		v.load = func() *Array {
			v.mustBeNumbers()
			return r.loadMAT4(h, s)
		}
		vars = append(vars, v)
	}
	return r.choose(vars, r.name)
}

func (r *request) loadMAT4(h mat4Header, s numbers) *Array {
	a := r.newArray(shape{int(h.Rows), int(h.Cols)}, h.Complex == 1)
	a.Data = r.newValues(s.count())
	for part := range a.parts() {
		s.readColumns(a.Data[part:], a.shape(), 1, a.parts())
	}
	if h.Type%10 == mat4Sparse {
		return r.fromTriplets(a)
	}
	return a
}

// fromTriplets reads a sparse matrix of version 4 from a table with a row for
// each entry: its row and column from 1, and its parts. The last row gives the size.
func (r *request) fromTriplets(table *Array) *Array {
	mustFit(!table.Complex && (table.Cols == 3 || table.Cols == 4))
	last := len(table.Data) - table.Cols
	a := r.newArray(shape{index(table.Data[last]), index(table.Data[last+1])}, table.Cols == 4)
	a.checkSparseSides()
	r.makeRoom(a, table.Rows-1)
	for entry := range slices.Chunk(table.Data[:last], table.Cols) {
		a.put(index(entry[0]-1), index(entry[1]-1), entry[2:])
	}
	return a
}
