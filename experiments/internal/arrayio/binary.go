package arrayio

import (
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"math"
	"unsafe"
)

// maxInflation is the most by which deflate can shrink data. It bounds what a
// compressed stream can truthfully claim to hold.
const maxInflation = 1032

// numberType is how a binary file stores one number.
type numberType struct {
	kind      byte // 'f', 'i' or 'u', as in NumPy
	size      int
	bigEndian bool
}

// allocate returns room for n values of so many parts, which must be stored as t
// in the bytes that are left.
func (r *request) allocate(t numberType, n, parts int, left int64) ([]float64, error) {
	if need := int64(n) * int64(parts*t.size); need > left {
		return nil, fmt.Errorf("the header promises %d values in %d bytes, but only %d bytes follow; the file is cut short, so copy or save it again", n, need, left)
	}
	if err := r.reserve(8 * float64(n) * float64(parts)); err != nil {
		return nil, err
	}
	return newValues(n * parts), nil
}

// bytesOf returns the memory that holds values.
func bytesOf(values []float64) []byte {
	return unsafe.Slice((*byte)(unsafe.Pointer(unsafe.SliceData(values))), 8*len(values))
}

// nativeFloat is how this processor holds a float64.
var nativeFloat = numberType{kind: 'f', size: 8, bigEndian: binary.NativeEndian.Uint16([]byte{0, 1}) == 1}

// read fills dst from r.
func (t numberType) read(dst []float64, r io.Reader) error {
	if t == nativeFloat { // Nearly every large file.
		if _, err := io.ReadFull(r, bytesOf(dst)); err != nil {
			return damaged(err)
		}
		return nil
	}
	buf := make([]byte, min(len(dst), 1<<14)*t.size)
	for len(dst) > 0 {
		k := min(len(dst), len(buf)/t.size)
		if _, err := io.ReadFull(r, buf[:k*t.size]); err != nil {
			return damaged(err)
		}
		t.convert(dst[:k], buf)
		dst = dst[k:]
	}
	return nil
}

// readColumns reads an array that is stored with its first index running
// fastest, and parts numbers for each value. It puts them in row-major order,
// stride apart, and needs no second copy of the array.
func (t numberType) readColumns(dst []float64, r io.Reader, s shape, parts, stride int) error {
	const (
		bufferValues = 1 << 16 // fit in the cache
		tile         = 16      // rows that are filled together
	)
	n, _ := s.count()
	if n == 0 {
		return nil
	}
	s = append(s.squeezed(), 1)
	rows, columns := s[0], n/s[0]
	// The buffer holds several whole columns, or a piece of one.
	height := min(rows, bufferValues)
	width := min(bufferValues/height, columns)
	buf, places := make([]float64, height*width*parts), make([]int, width)
	for left := 0; left < columns; left += width {
		places = places[:min(width, columns-left)]
		for j := range places {
			places[j] = s[1:].rowMajor(left + j)
		}
		for top := 0; top < rows; top += height {
			h := min(height, rows-top)
			if err := t.read(buf[:h*len(places)*parts], r); err != nil {
				return err
			}
			for first := 0; first < h; first += tile {
				for j, place := range places {
					for part := range parts {
						for i := first; i < min(first+tile, h); i++ {
							dst[((top+i)*columns+place)*stride+part] = buf[(j*h+i)*parts+part]
						}
					}
				}
			}
		}
	}
	return nil
}

func (t numberType) convert(dst []float64, src []byte) {
	if t == (numberType{kind: 'f', size: 4}) { // The next most common type.
		for i := range dst {
			dst[i] = float64(math.Float32frombits(binary.LittleEndian.Uint32(src[4*i:])))
		}
		return
	}
	unused := 64 - 8*t.size
	for i := range dst {
		var bits uint64
		for j, b := range src[i*t.size:][:t.size] {
			if t.bigEndian {
				j = t.size - 1 - j
			}
			bits |= uint64(b) << (8 * j)
		}
		switch {
		case t.kind == 'u':
			dst[i] = float64(bits)
		case t.kind == 'i':
			dst[i] = float64(int64(bits<<unused) >> unused)
		case t.size == 8:
			dst[i] = math.Float64frombits(bits)
		case t.size == 4:
			dst[i] = float64(math.Float32frombits(uint32(bits)))
		default:
			dst[i] = halfToFloat(uint16(bits))
		}
	}
}

// halfToFloat converts an IEEE 754 binary16 number.
func halfToFloat(bits uint16) float64 {
	exponent, fraction := int(bits>>10&31), float64(bits&1023)
	var v float64
	switch {
	case exponent == 0:
		v = math.Ldexp(fraction, -24)
	case exponent < 31:
		v = math.Ldexp(1024+fraction, exponent-25)
	case fraction == 0:
		v = math.Inf(1)
	default:
		v = math.NaN()
	}
	if bits>>15 == 1 {
		return -v
	}
	return v
}

func appendFloats(dst []byte, values []float64) []byte {
	for _, v := range values {
		dst = binary.LittleEndian.AppendUint64(dst, math.Float64bits(v))
	}
	return dst
}

// verify reads a compressed stream to its end, where the checksum is compared.
func verify(r io.Reader) error {
	if _, err := io.Copy(io.Discard, io.LimitReader(r, 1<<20)); err != nil {
		return damaged(err)
	}
	return nil
}

func damaged(cause error) error {
	if errors.Is(cause, io.EOF) || errors.Is(cause, io.ErrUnexpectedEOF) {
		return errors.New("the file is cut short; copy or save it again")
	}
	return fmt.Errorf("the file is damaged (%w); copy or save it again", cause)
}
