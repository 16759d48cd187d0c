package arrayio

import (
	"bytes"
	"cmp"
	"compress/zlib"
	"encoding/binary"
	"io"
	"math"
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
)

var (
	matNumberTypes  = map[uint32]string{1: "i1", 2: "u1", 3: "i2", 4: "u2", 5: "i4", 6: "u4", 7: "f4", 9: "f8", 12: "i8", 13: "u8"}
	matOtherClasses = map[uint32]string{1: "cell array", mxStruct: "struct", 4: "text", 16: "function"}
	// matOrders has the marks with which the header of version 5 or 7.3 ends.
	matOrders = map[string]binary.ByteOrder{
		"\x00\x01IM": binary.LittleEndian, "\x01\x00MI": binary.BigEndian,
		"\x00\x02IM": binary.LittleEndian, "\x02\x00MI": binary.BigEndian,
	}
)

// matMark returns the version and the byte order in a file's header, or "" if it is no MAT-file.
func matMark(start string) string {
	if len(start) < matHeaderSize || matOrders[start[matHeaderSize-4:matHeaderSize]] == nil {
		return ""
	}
	return start[matHeaderSize-4 : matHeaderSize]
}

// matVariable is a variable, with the bytes that it takes in its file.
type matVariable struct {
	variable
	start, end int64
}

// readMAT takes a name such as "run.x" for a field of a struct.
func (r *request) readMAT(src *io.SectionReader) *Array {
	path := strings.Split(r.name, ".")
	var vars []variable
	for _, v := range listMAT(src) {
		v.load = func() *Array {
			m, _ := openMATArray(src, v.start)
			for _, name := range path[1:] {
				m.enter(name)
			}
			return m.load(r)
		}
		if v.name != "" { // MATLAB keeps the insides of objects in a nameless array.
			vars = append(vars, v.variable)
		}
	}
	return r.choose(vars, path[0])
}

// listMAT reads the header of every variable in a file that has a matMark.
func listMAT(src *io.SectionReader) (vars []matVariable) {
	if strings.Contains(matMark(head(src)), "\x02") {
		failf("MAT-files of version 7.3 are not supported; save with -v7")
	}
	for start := int64(matHeaderSize); start < src.Size(); {
		m, end := openMATArray(src, start)
		vars = append(vars, matVariable{m.variable(), start, end})
		start = end
	}
	return vars
}

// matArray reads the elements of one variable in turn.
type matArray struct {
	src     *io.LimitedReader
	order   binary.ByteOrder
	padding int64 // left over from the previous element

	flags uint32
	shape shape
	name  string
}

// matElement is what a tag announces: so many bytes of one kind, which are to be read from src.
type matElement struct {
	kind uint32
	size int64
	src  io.Reader
}

// openMATArray reads the variable at start as far as its name, and returns where it ends.
func openMATArray(file *io.SectionReader, start int64) (m *matArray, end int64) {
	m = &matArray{order: matOrders[matMark(head(file))]}
	m.src = &io.LimitedReader{R: io.NewSectionReader(file, start, file.Size()), N: math.MaxInt64}
	e := m.next()
	if end = start + 8 + e.size; end > file.Size() {
		mustDecode(io.ErrUnexpectedEOF)
	}
	m.src.R = io.NewSectionReader(file, start+8, e.size)
	if e.kind == miCompressed {
		z, err := zlib.NewReader(m.src.R)
		mustDecode(err)
		m.src, m.padding = &io.LimitedReader{R: z, N: e.size * maxInflation}, 0
		e = m.next()
	}
	if e.kind != miMatrix {
		damagedf("an element of type %d in place of a variable", e.kind)
	}
	m.name = m.readHeader(e.size)
	return m, end
}

// next reads the next tag.
func (m *matArray) next() matElement {
	tag := fill(make([]byte, m.padding+8), m.src)[m.padding:]
	kind, size := m.order.Uint32(tag), int64(m.order.Uint32(tag[4:]))
	if kind>>16 > 0 { // Up to four bytes fit in the tag itself.
		m.padding = 0
		return matElement{kind & 0xffff, int64(kind >> 16), bytes.NewReader(tag[4:])}
	}
	if size > m.src.N {
		damagedf("a header promises %d bytes, more than the file holds", size)
	}
	m.padding = -size & 7
	return matElement{kind, size, m.src}
}

// nextSmall reads all of an element of a header.
func (m *matArray) nextSmall() []byte {
	e := m.next()
	if e.size > 1<<16 {
		damagedf("a variable's header has %d bytes", e.size)
	}
	return fill(make([]byte, e.size), e.src)
}

// readHeader starts on an array of so many bytes, and returns its name.
func (m *matArray) readHeader(size int64) string {
	m.src.N, m.padding, m.shape = min(m.src.N, size), 0, nil
	flags := m.nextSmall()
	if len(flags) < 4 {
		damagedf("a variable has no class")
	}
	if m.flags = m.order.Uint32(flags); m.class() != mxOpaque { // An opaque object has no sides.
		for sides := m.nextSmall(); len(sides) >= 4; sides = sides[4:] {
			m.shape = append(m.shape, int(int32(m.order.Uint32(sides))))
		}
	}
	return string(m.nextSmall())
}

func (m *matArray) class() uint32 { return m.flags & 0xff }

func (m *matArray) variable() variable {
	v := variable{name: m.name, shape: m.shape}
	if class := m.class(); class < mxSparse || class > mxUint64 {
		v.other = cmp.Or(matOtherClasses[class], "object")
	}
	return v
}

// enter moves from a struct to its field of the given name.
func (m *matArray) enter(name string) {
	if m.class() != mxStruct {
		failf("%q is not a struct, so it has no field %q", m.name, name)
	}
	if len(m.shape.squeezed()) > 0 {
		failf("%q is a %v array of structs; save the numbers as a variable of their own", m.name, m.shape)
	}
	length, padded := m.nextSmall(), m.nextSmall()
	if len(length) != 4 || int32(m.order.Uint32(length)) < 1 {
		damagedf("a struct's names have no length")
	}
	var names []string
	for text := range slices.Chunk(padded, int(m.order.Uint32(length))) {
		text, _, _ = bytes.Cut(text, []byte{0})
		names = append(names, string(text))
	}
	if name == "" || !slices.Contains(names, name) {
		failf("%q is a struct with the fields %q; end the file's name with :%s.FIELD", m.name, names, m.name)
	}
	e := m.next()
	for range slices.Index(names, name) {
		skip(e.src, e.size)
		e = m.next()
	}
	if e.size == 0 {
		failf("the array is empty")
	}
	m.name += "." + name
	m.readHeader(e.size)
}
