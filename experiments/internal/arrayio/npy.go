package arrayio

import (
	"cmp"
	"encoding/binary"
	"fmt"
	"io"
	"regexp"
	"strconv"
	"strings"

	"github.com/warmstart/warmstart/experiments/internal/list"
)

const npyMagic = "\x93NUMPY"

// npyFile is a .npy file whose header has been read; see numpy.lib.format.
type npyFile struct {
	numbers
	descr   string // such as "<f8"; empty for records
	parts   int    // numbers in a value
	fortran bool
	shape   shape
}

var (
	npyDescr   = regexp.MustCompile(`['"]descr['"]\s*:\s*(?:['"]([^'"]+)['"]|\[)`)
	npyFortran = regexp.MustCompile(`['"]fortran_order['"]\s*:\s*(True|False)`)
	npyShape   = regexp.MustCompile(`['"]shape['"]\s*:\s*\(([^()]*)\)`)
	// npyStoredAs gives the type of number that holds a bool, or a part of a complex value.
	npyStoredAs = map[string]string{"b1": "u1", "c8": "f4", "c16": "f8"}
)

// openNPY reads the header of a .npy file of the given size.
func openNPY(src io.Reader, size int64) npyFile {
	rest := &io.LimitedReader{R: src, N: size}
	start := fill(make([]byte, 10), rest)
	version, length := start[6], int(binary.LittleEndian.Uint16(start[8:]))
	if string(start[:6]) != npyMagic || version < 1 || version > 3 {
		failf("not a .npy file of version 1 to 3; write it with numpy.save")
	}
	if version > 1 { // The header's length has four bytes instead of two.
		length += int(binary.LittleEndian.Uint16(fill(start[:2], rest))) << 16
	}
	if uint(length) > 1<<20 {
		damagedf("a header of %d bytes", length)
	}
	text := string(fill(make([]byte, length), rest))
	descr, fortran, sides := npyDescr.FindStringSubmatch(text), npyFortran.FindStringSubmatch(text), npyShape.FindStringSubmatch(text)
	if descr == nil || fortran == nil || sides == nil {
		damagedf("the header lacks descr, fortran_order or shape")
	}

	f := npyFile{descr: descr[1], parts: 1, fortran: fortran[1] == "True"}
	code := strings.TrimLeft(f.descr, "<>|=")
	f.numbers = numbers{src, rest.N, cmp.Or(npyStoredAs[code], code), binary.LittleEndian}
	if strings.HasPrefix(f.descr, ">") {
		f.order = binary.BigEndian
	}
	if strings.HasPrefix(code, "c") {
		f.parts = 2
	}
	for side := range strings.FieldsSeq(strings.ReplaceAll(sides[1], ",", " ")) {
		n, err := strconv.Atoi(strings.TrimSuffix(side, "L")) // Python 2 wrote 3L.
		if err != nil {
			damagedf("the shape has a side of %s", quote(side))
		}
		f.shape = append(f.shape, n)
	}
	return f
}

// other describes values that are not numbers, and is empty for numbers.
func (f npyFile) other() string {
	switch {
	case wideners[f.code] != nil:
		return ""
	case f.descr == "":
		return "records"
	case f.descr == "|O":
		return "pickled Python objects"
	}
	return "dtype " + quote(f.descr)
}

// length returns how many numbers follow the header, once it is sure that they do.
func (f npyFile) length() int {
	if f.other() != "" {
		failf("the array holds %s; convert it with astype(float), or save a sparse matrix with scipy.sparse.save_npz", f.other())
	}
	f.mustHold(f.shape.count(), f.parts)
	return f.shape.count() * f.parts
}

// values reads what follows the header, in row-major order.
func (f npyFile) values(r *request) []float64 {
	values := r.newValues(f.length())
	if f.fortran {
		f.readColumns(values, f.shape, f.parts, f.parts)
	} else {
		f.read(values)
	}
	return values
}

func (r *request) readNPY(f npyFile) *Array {
	a := r.newArray(f.shape, f.parts == 2)
	a.Data = f.values(r)
	if n, _ := f.src.Read(make([]byte, 1)); n > 0 {
		a.notef("ignored the bytes that follow the %v array", f.shape)
	}
	return a
}

// npyStart returns a version 1 header.
func npyStart(descr string, sides ...int) []byte {
	var tuple []byte
	for _, side := range sides {
		tuple = fmt.Appendf(tuple, "%d,", side)
	}
	text := fmt.Sprintf("{'descr': '%s', 'fortran_order': False, 'shape': (%s), }", descr, tuple)
	text += strings.Repeat(" ", 63-(10+len(text))%64) + "\n" // NumPy aligns the data to 64 bytes.
	return append(appendBinary([]byte(npyMagic+"\x01\x00"), uint16(len(text))), text...)
}

// npySides gives a single column one dimension.
func npySides(a *Array) shape {
	if a.Cols == 1 && a.Layers == 0 {
		return shape{a.Rows}
	}
	return a.shape()
}

func encodeNPY(a *Array, sides shape, integers bool) []byte {
	switch {
	case integers:
		return appendBinary(npyStart("<i8", sides...), list.Map(a.Data, func(v float64) int64 { return int64(v) }))
	case a.Complex:
		return appendBinary(npyStart("<c16", sides...), a.Data)
	}
	return appendBinary(npyStart("<f8", sides...), a.Data)
}
