package arrayio

import (
	"bytes"
	"cmp"
	"compress/zlib"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
)

// The codes of MathWorks' "MAT-File Format", level 5.
const (
	matHeaderSize = 128

	miInt8       = 1
	miUint8      = 2
	miInt32      = 5
	miUint32     = 6
	miDouble     = 9
	miMatrix     = 14
	miCompressed = 15

	mxSparse = 5
	mxDouble = 6
	mxUint64 = 15
	mxOpaque = 17

	mxLogical = 0x200
	mxComplex = 0x800
)

var (
	matNumberTypes = map[uint32]numberType{
		1: {kind: 'i', size: 1}, 2: {kind: 'u', size: 1},
		3: {kind: 'i', size: 2}, 4: {kind: 'u', size: 2},
		5: {kind: 'i', size: 4}, 6: {kind: 'u', size: 4},
		7: {kind: 'f', size: 4}, 9: {kind: 'f', size: 8},
		12: {kind: 'i', size: 8}, 13: {kind: 'u', size: 8},
	}
	matOtherClasses = map[uint32]string{1: "cell array", 2: "struct", 4: "text", 16: "function"}
)

// isMAT reports whether a file starts with the header of version 5 or 7.3.
func isMAT(start string) bool {
	if len(start) < matHeaderSize {
		return false
	}
	mark := start[matHeaderSize-4 : matHeaderSize]
	return mark == "\x00\x01IM" || mark == "\x01\x00MI" || mark == "\x00\x02IM" || mark == "\x02\x00MI"
}

// matVariable is a variable, with the bytes that it takes in its file.
type matVariable struct {
	variable
	start, end int64
}

func readMAT(src *io.SectionReader, name string, want Want) (*Array, error) {
	found, err := listMAT(src)
	if err != nil {
		return nil, err
	}
	var vars []variable
	for _, v := range found {
		if v.name != "" { // MATLAB keeps the insides of objects in a nameless array.
			vars = append(vars, v.variable)
		}
	}
	return choose(vars, name, want)
}

// listMAT reads the header of every variable in a file that passes isMAT.
func listMAT(src *io.SectionReader) ([]matVariable, error) {
	mark := []byte(head(src)[matHeaderSize-4:])
	var order binary.ByteOrder = binary.LittleEndian
	if mark[2] == 'M' {
		order = binary.BigEndian
	}
	if order.Uint16(mark) != 0x0100 {
		return nil, errors.New("MAT-files of version 7.3 are not supported; save with -v7")
	}
	var vars []matVariable
	for start := int64(matHeaderSize); start < src.Size(); {
		tag := make([]byte, 8)
		if _, err := src.ReadAt(tag, start); err != nil {
			return nil, damaged(err)
		}
		end := start + 8 + int64(order.Uint32(tag[4:]))
		if end > src.Size() {
			return nil, damaged(io.ErrUnexpectedEOF)
		}
		element := io.NewSectionReader(src, start, end-start)
		m, err := openMATArray(element, order)
		if err != nil {
			return nil, err
		}
		sparse := m.isSparse()
		v := variable{name: m.name, shape: m.shape, load: func() (*Array, error) {
			m, err := openMATArray(element, order) // Anew, so that no decompressor is held meanwhile.
			if err != nil {
				return nil, err
			}
			return m.load(sparse)
		}}
		if class := m.class(); class < mxSparse || class > mxUint64 {
			v.other = cmp.Or(matOtherClasses[class], "object")
		}
		vars = append(vars, matVariable{v, start, end})
		start = end
	}
	return vars, nil
}

// matArray reads the fields of one variable in turn.
type matArray struct {
	r       *io.LimitedReader
	order   binary.ByteOrder
	padding int64 // left over from the previous field

	flags uint32
	shape shape
	name  string
}

func (m *matArray) class() uint32 { return m.flags & 0xff }

// isSparse may use up a field: Octave gives a sparse logical array the class of
// a dense one, and only its 32-bit row numbers tell the two apart.
func (m *matArray) isSparse() bool {
	if m.class() == mxSparse || m.flags&mxLogical == 0 {
		return m.class() == mxSparse
	}
	kind, _, _, err := m.field()
	return err == nil && kind == miInt32
}

// openMATArray reads a variable as far as its name.
func openMATArray(element *io.SectionReader, order binary.ByteOrder) (*matArray, error) {
	m := &matArray{r: &io.LimitedReader{R: io.NewSectionReader(element, 0, element.Size()), N: element.Size()}, order: order}
	kind, size, _, err := m.field()
	if err == nil && kind == miCompressed {
		z, zErr := zlib.NewReader(m.r)
		if zErr != nil {
			return nil, damaged(zErr)
		}
		m.r, m.padding = &io.LimitedReader{R: z, N: size * maxInflation}, 0
		kind, size, _, err = m.field()
	}
	if err != nil {
		return nil, err
	}
	if kind != miMatrix {
		return nil, damaged(fmt.Errorf("an element of type %d in place of a variable", kind))
	}
	m.r.N, m.padding = min(m.r.N, size), 0
	flags, err := m.smallField()
	if err != nil {
		return nil, err
	}
	if len(flags) < 4 {
		return nil, damaged(errors.New("a variable has no class"))
	}
	if m.flags = order.Uint32(flags); m.class() != mxOpaque { // An opaque object has no sides.
		sides, err := m.smallField()
		if err != nil {
			return nil, err
		}
		for ; len(sides) >= 4; sides = sides[4:] {
			m.shape = append(m.shape, int(int32(order.Uint32(sides))))
		}
	}
	name, err := m.smallField()
	m.name = string(name)
	return m, err
}

// field reads the next tag, and returns where to read the content that it announces.
func (m *matArray) field() (kind uint32, size int64, content io.Reader, err error) {
	tag := make([]byte, m.padding+8)
	if _, err := io.ReadFull(m.r, tag); err != nil {
		return 0, 0, nil, damaged(err)
	}
	tag = tag[m.padding:]
	kind = m.order.Uint32(tag)
	if size = int64(kind >> 16); size > 0 { // Up to four bytes fit in the tag itself.
		m.padding = 0
		return kind & 0xffff, size, bytes.NewReader(tag[4:]), nil
	}
	if size = int64(m.order.Uint32(tag[4:])); size > m.r.N {
		return 0, 0, nil, damaged(fmt.Errorf("a header promises %d bytes, more than the file holds", size))
	}
	m.padding = -size & 7
	return kind, size, m.r, nil
}

func (m *matArray) smallField() ([]byte, error) {
	_, size, content, err := m.field()
	if err != nil {
		return nil, err
	}
	if size > 1<<16 {
		return nil, damaged(fmt.Errorf("a variable's header has %d bytes", size))
	}
	data := make([]byte, size)
	if _, err := io.ReadFull(content, data); err != nil {
		return nil, damaged(err)
	}
	return data, nil
}

// numbers reads a field of at most the given count of numbers. MATLAB stores
// them in the smallest type that holds them, whatever the variable's class.
func (m *matArray) numbers(most int) ([]float64, error) {
	kind, size, content, err := m.field()
	if err != nil {
		return nil, err
	}
	if kind == miDouble && m.flags&mxLogical != 0 && m.class() == mxSparse && size <= int64(most) {
		kind = miUint8 // MATLAB labels the bytes of a sparse logical array as doubles.
	}
	t, ok := matNumberTypes[kind]
	if !ok {
		return nil, damaged(fmt.Errorf("numbers of unknown type %d", kind))
	}
	t.bigEndian = m.order == binary.BigEndian
	n := size / int64(t.size)
	if n > int64(most) {
		return nil, fmt.Errorf("the %v array has a part with %d values, above the limit of %d", m.shape, n, most)
	}
	return t.read(content, int(n), size)
}

func (m *matArray) load(sparse bool) (a *Array, err error) {
	if m.flags&mxComplex != 0 {
		return nil, errComplex
	}
	a = new(Array)
	if a.Rows, a.Cols, err = m.shape.matrix(); err != nil {
		return nil, err
	}
	if sparse {
		a.Entries, err = m.sparse(a.Rows, a.Cols)
	} else {
		a.Data, err = m.dense(a.Rows, a.Cols)
	}
	if err != nil {
		return nil, err
	}
	return a, verify(m.r.R)
}

func (m *matArray) dense(rows, cols int) ([]float64, error) {
	n, err := m.shape.count()
	if err != nil {
		return nil, err
	}
	data, err := m.numbers(n)
	if err != nil {
		return nil, err
	}
	if len(data) != n {
		return nil, damaged(fmt.Errorf("the header says %v, but %d values follow", m.shape, len(data)))
	}
	return transposed(data, cols, rows), nil
}

func (m *matArray) sparse(rows, cols int) ([]Entry, error) {
	if err := checkSparseSize(rows, cols, 0); err != nil {
		return nil, err
	}
	indices, err := m.numbers(MaxEntries)
	if err != nil {
		return nil, err
	}
	starts, err := m.numbers(MaxEntries + 1)
	if err != nil {
		return nil, err
	}
	values, err := m.numbers(max(len(indices), 1))
	if err != nil {
		return nil, err
	}
	entries, err := expandRows(cols, starts, indices, values)
	return transposeEntries(entries), err
}
