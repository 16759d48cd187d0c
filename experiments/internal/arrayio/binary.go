package arrayio

import (
	"encoding/binary"
	"io"
	"slices"
	"unsafe"

	"github.com/x448/float16"
)

const (
	// maxInflation is the most by which deflate can shrink data. It bounds what a
	// compressed stream can truthfully claim to hold.
	maxInflation = 1032
	// cachedValues is how many values are worked on together, so that they stay in the cache.
	cachedValues = 1 << 16
)

// numbers is a run of numbers of one type, which is yet to be read from a binary file.
type numbers struct {
	src   io.Reader
	bytes int64  // the most that src can give
	code  string // a key of wideners
	order binary.ByteOrder
}

// wideners has NumPy's code for each type of number: a letter, and the size in bytes.
// Each function turns the numbers at the start of its argument's memory into float64, in place.
var wideners = map[string]func([]float64){
	"i1": widen[int8], "i2": widen[int16], "i4": widen[int32], "i8": widen[int64],
	"u1": widen[uint8], "u2": widen[uint16], "u4": widen[uint32], "u8": widen[uint64],
	"f2": widenHalves, "f4": widen[float32], "f8": func([]float64) {},
}

// widen goes backward, so that no number is overwritten before it is read.
func widen[T int8 | int16 | int32 | int64 | uint8 | uint16 | uint32 | uint64 | float32](values []float64) {
	for i, v := range slices.Backward(memoryAs[T](values)[:len(values)]) {
		values[i] = float64(v)
	}
}

func widenHalves(values []float64) {
	for i, v := range slices.Backward(memoryAs[float16.Float16](values)[:len(values)]) {
		values[i] = float64(v.Float32())
	}
}

// memoryAs returns the memory that holds values, as numbers of another type.
func memoryAs[T any](values []float64) []T {
	return unsafe.Slice((*T)(unsafe.Pointer(unsafe.SliceData(values))), 8*len(values)/int(unsafe.Sizeof(*new(T))))
}

// size is that of one number, in bytes.
func (s numbers) size() int { return int(s.code[1] - '0') }

// count is how many numbers there can be.
func (s numbers) count() int { return int(s.bytes / int64(s.size())) }

// mustHold refuses a header's promise of more values, of so many parts, than the file can back.
func (s numbers) mustHold(n, parts int) {
	if need := int64(n) * int64(parts*s.size()); need > s.bytes {
		failf("the header promises %d values in %d bytes, but only %d bytes follow; the file is cut short, so copy or save it again", n, need, s.bytes)
	}
}

// read fills dst with the next numbers.
func (s numbers) read(dst []float64) {
	foreign := s.order.Uint16([]byte{0, 1}) != binary.NativeEndian.Uint16([]byte{0, 1})
	if s.code == "f8" && !foreign { // Nearly every large file, which is quickest in one piece.
		fill(memoryAs[byte](dst), s.src)
		return
	}
	for piece := range slices.Chunk(dst, cachedValues) {
		stored := fill(memoryAs[byte](piece)[:len(piece)*s.size()], s.src)
		if foreign {
			for number := range slices.Chunk(stored, s.size()) {
				slices.Reverse(number)
			}
		}
		wideners[s.code](piece)
	}
}

// readColumns reads an array that is stored with its first index running
// fastest, and parts numbers for each value. It puts them in row-major order,
// stride apart, and needs no second copy of the array.
func (s numbers) readColumns(dst []float64, sides shape, parts, stride int) {
	const tile = 16 // rows that are filled together
	if sides.count() == 0 {
		return
	}
	sides = append(sides.squeezed(), 1)
	rows, columns := sides[0], sides[1:].count()
	// The buffer holds several whole columns, or a piece of one.
	height := min(rows, cachedValues)
	width := min(cachedValues/height, columns)
	buf, places := make([]float64, height*width*parts), make([]int, width)
	for left := 0; left < columns; left += width {
		places = places[:min(width, columns-left)]
		for j := range places {
			places[j] = sides[1:].rowMajor(left + j)
		}
		for top := 0; top < rows; top += height {
			h := min(height, rows-top)
			s.read(buf[:h*len(places)*parts])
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
}

// appendBinary appends a number, or a slice of them, with the low byte first.
func appendBinary(dst []byte, data any) []byte {
	dst, err := binary.Append(dst, binary.LittleEndian, data)
	must(err)
	return dst
}
