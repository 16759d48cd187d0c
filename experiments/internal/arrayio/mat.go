package arrayio

import (
	"bytes"
	"cmp"
	"compress/zlib"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"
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

	mxStruct = 2
	mxSparse = 5
	mxDouble = 6
	mxUint64 = 15
	mxOpaque = 17

	mxLogical = 0x200
	mxComplex = 0x800

	matStruct = "struct"
)

var (
	matNumberTypes = map[uint32]numberType{
		1: {kind: 'i', size: 1}, 2: {kind: 'u', size: 1},
		3: {kind: 'i', size: 2}, 4: {kind: 'u', size: 2},
		5: {kind: 'i', size: 4}, 6: {kind: 'u', size: 4},
		7: {kind: 'f', size: 4}, 9: {kind: 'f', size: 8},
		12: {kind: 'i', size: 8}, 13: {kind: 'u', size: 8},
	}
	matOtherClasses = map[uint32]string{1: "cell array", mxStruct: matStruct, 4: "text", 16: "function"}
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
	order      binary.ByteOrder
}

// readMAT takes a name such as "run.x" for a field of a struct.
func (r *request) readMAT(src *io.SectionReader) (*Array, error) {
	found, err := listMAT(src)
	if err != nil {
		return nil, err
	}
	path := strings.Split(r.name, ".")
	var vars []variable
	for _, v := range found {
		v.load = func() (*Array, error) {
			return r.loadMAT(func() (*matArray, error) {
				m, err := openMATArray(io.NewSectionReader(src, v.start, v.end-v.start), v.order)
				for i := 1; err == nil && (i < len(path) || m.class() == mxStruct); i++ {
					err = m.enter(strings.Join(path[i:min(i+1, len(path))], ""))
				}
				return m, err
			})
		}
		if v.name != "" { // MATLAB keeps the insides of objects in a nameless array.
			vars = append(vars, v.variable)
		}
	}
	return r.choose(vars, path[0])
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
		m, err := openMATArray(io.NewSectionReader(src, start, end-start), order)
		if err != nil {
			return nil, err
		}
		vars = append(vars, matVariable{m.variable(), start, end, order})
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

func (m *matArray) variable() variable {
	v := variable{name: m.name, shape: m.shape}
	if class := m.class(); class < mxSparse || class > mxUint64 {
		v.other = cmp.Or(matOtherClasses[class], "object")
	}
	return v
}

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
	m := &matArray{r: &io.LimitedReader{R: element, N: element.Size()}, order: order}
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
	m.name, err = m.readHeader(size)
	return m, err
}

// readHeader starts on an array of so many bytes, and returns its name.
func (m *matArray) readHeader(size int64) (string, error) {
	m.r.N, m.padding, m.shape = min(m.r.N, size), 0, nil
	flags, err := m.smallField()
	if err != nil {
		return "", err
	}
	if len(flags) < 4 {
		return "", damaged(errors.New("a variable has no class"))
	}
	if m.flags = m.order.Uint32(flags); m.class() != mxOpaque { // An opaque object has no sides.
		sides, err := m.smallField()
		if err != nil {
			return "", err
		}
		for ; len(sides) >= 4; sides = sides[4:] {
			m.shape = append(m.shape, int(int32(m.order.Uint32(sides))))
		}
	}
	name, err := m.smallField()
	return string(name), err
}

// enter moves from a struct to its field of the given name.
func (m *matArray) enter(name string) error {
	if m.class() != mxStruct {
		return fmt.Errorf("%q is not a struct, so it has no field %q", m.name, name)
	}
	if len(m.shape.squeezed()) > 0 {
		return fmt.Errorf("%q is a %v array of structs; save the numbers as a variable of their own", m.name, m.shape)
	}
	length, err := m.smallField()
	if err != nil {
		return err
	}
	padded, err := m.smallField()
	if err != nil {
		return err
	}
	if len(length) != 4 || int32(m.order.Uint32(length)) < 1 {
		return damaged(errors.New("a struct's names have no length"))
	}
	var names []string
	for text := range slices.Chunk(padded, int(m.order.Uint32(length))) {
		text, _, _ = bytes.Cut(text, []byte{0})
		names = append(names, string(text))
	}
	if !slices.Contains(names, name) {
		return fmt.Errorf("%q is a struct with the fields %q; end the file's name with :%s.FIELD", m.name, names, m.name)
	}
	for i := 0; ; i++ {
		_, size, content, err := m.field()
		switch {
		case err != nil:
			return err
		case names[i] == name && size == 0:
			return errors.New("the array is empty")
		case names[i] == name:
			m.name += "." + name
			_, err := m.readHeader(size)
			return err
		}
		if _, err := io.CopyN(io.Discard, content, size); err != nil {
			return damaged(err)
		}
	}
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
