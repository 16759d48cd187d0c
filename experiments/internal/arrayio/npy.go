package arrayio

import (
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

const npyMagic = "\x93NUMPY"

// npyHeader is the start of a .npy file; see numpy.lib.format.
type npyHeader struct {
	descr   string // such as "<f8"; empty for records
	fortran bool
	shape   shape
	left    int64 // bytes after the header
}

var (
	npyDescr   = regexp.MustCompile(`['"]descr['"]\s*:\s*(?:['"]([^'"]+)['"]|\[)`)
	npyFortran = regexp.MustCompile(`['"]fortran_order['"]\s*:\s*(True|False)`)
	npyShape   = regexp.MustCompile(`['"]shape['"]\s*:\s*\(([^()]*)\)`)
	npyNumber  = regexp.MustCompile(`^[<>|=]?(f[248]|[iu][1248]|b1|c8|c16)$`)
)

// readNPYHeader reads the header of a .npy file of the given size.
func readNPYHeader(r io.Reader, size int64) (npyHeader, error) {
	var h npyHeader
	start := make([]byte, 12)
	if _, err := io.ReadFull(r, start[:10]); err != nil {
		return h, damaged(err)
	}
	version, used := start[6], int64(10)
	if string(start[:6]) != npyMagic || version < 1 || version > 3 {
		return h, errors.New("not a .npy file of version 1 to 3; write it with numpy.save")
	}
	if version > 1 { // The header's length has four bytes instead of two.
		if _, err := io.ReadFull(r, start[10:]); err != nil {
			return h, damaged(err)
		}
		used += 2
	}
	length := int64(binary.LittleEndian.Uint32(start[8:]))
	if length > 1<<20 {
		return h, damaged(fmt.Errorf("a header of %d bytes", length))
	}
	text := make([]byte, length)
	if _, err := io.ReadFull(r, text); err != nil {
		return h, damaged(err)
	}
	descr, fortran, sides := npyDescr.FindSubmatch(text), npyFortran.FindSubmatch(text), npyShape.FindSubmatch(text)
	if descr == nil || fortran == nil || sides == nil {
		return h, damaged(errors.New("the header lacks descr, fortran_order or shape"))
	}
	h = npyHeader{descr: string(descr[1]), fortran: string(fortran[1]) == "True", left: size - used - length}
	for side := range strings.FieldsSeq(strings.ReplaceAll(string(sides[1]), ",", " ")) {
		n, err := strconv.Atoi(strings.TrimSuffix(side, "L")) // Python 2 wrote 3L.
		if err != nil {
			return h, damaged(fmt.Errorf("the shape has a side of %s", quote(side)))
		}
		h.shape = append(h.shape, n)
	}
	return h, nil
}

func (h npyHeader) isComplex() bool { return strings.HasPrefix(strings.TrimLeft(h.descr, "<>|="), "c") }

// other describes values that are not numbers, and is empty for numbers.
func (h npyHeader) other() string {
	switch {
	case npyNumber.MatchString(h.descr):
		return ""
	case h.descr == "":
		return "records"
	case h.descr == "|O":
		return "pickled Python objects"
	}
	return "dtype " + quote(h.descr)
}

// numberType returns how each part of a value is stored, and how many parts it has.
func (h npyHeader) numberType() (t numberType, parts int, _ error) {
	code := npyNumber.FindStringSubmatch(h.descr)
	if code == nil {
		return t, 0, fmt.Errorf("the array holds %s; convert it with astype(float), or save a sparse matrix with scipy.sparse.save_npz", h.other())
	}
	t, parts = numberType{kind: code[1][0], bigEndian: h.descr[0] == '>'}, 1
	t.size, _ = strconv.Atoi(code[1][1:])
	switch t.kind {
	case 'b':
		t.kind = 'u'
	case 'c':
		t.kind, t.size, parts = 'f', t.size/2, 2
	}
	return t, parts, nil
}

// npyValues reads what follows the header, in row-major order.
func (r *request) npyValues(h npyHeader, src io.Reader) ([]float64, error) {
	t, parts, err := h.numberType()
	if err != nil {
		return nil, err
	}
	n, err := h.shape.count()
	if err != nil {
		return nil, err
	}
	values, err := r.allocate(t, n, parts, h.left)
	if err != nil {
		return nil, err
	}
	if h.fortran {
		return values, t.readColumns(values, src, h.shape, parts, parts)
	}
	return values, t.read(values, src)
}

func (r *request) readNPY(src io.Reader, size int64) (*Array, error) {
	h, err := readNPYHeader(src, size)
	if err != nil {
		return nil, err
	}
	a, err := r.newArray(h.shape, h.isComplex())
	if err != nil {
		return nil, err
	}
	if a.Data, err = r.npyValues(h, src); err != nil {
		return nil, err
	}
	if n, _ := src.Read(make([]byte, 1)); n > 0 {
		a.notef("ignored the bytes that follow the %v array", h.shape)
	}
	return a, nil
}

// npyStart returns a version 1 header.
func npyStart(descr string, sides ...int) []byte {
	var tuple []byte
	for _, side := range sides {
		tuple = fmt.Appendf(tuple, "%d,", side)
	}
	text := fmt.Sprintf("{'descr': '%s', 'fortran_order': False, 'shape': (%s), }", descr, tuple)
	text += strings.Repeat(" ", 63-(10+len(text))%64) + "\n" // NumPy aligns the data to 64 bytes.
	out := binary.LittleEndian.AppendUint16([]byte(npyMagic+"\x01\x00"), uint16(len(text)))
	return append(out, text...)
}

// npySides gives a single column one dimension.
func npySides(a *Array) shape {
	if a.Cols == 1 && a.Layers == 0 {
		return shape{a.Rows}
	}
	return a.shape()
}

func encodeNPY(a *Array, sides shape) ([]byte, error) {
	data, err := a.Dense()
	if err != nil {
		return nil, err
	}
	return npyFloats(data, a.Complex, sides), nil
}

func npyFloats(values []float64, isComplex bool, sides shape) []byte {
	descr := "<f8"
	if isComplex {
		descr = "<c16"
	}
	return appendFloats(slices.Grow(npyStart(descr, sides...), 8*len(values)), values)
}

func npyIntegers[T int | float64](values []T, sides shape) []byte {
	out := npyStart("<i8", sides...)
	for _, v := range values {
		out = binary.LittleEndian.AppendUint64(out, uint64(int64(v)))
	}
	return out
}
