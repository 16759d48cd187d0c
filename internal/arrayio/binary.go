package arrayio

import (
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"math"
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

// read reads n numbers from r, which has at most the given bytes left.
func (t numberType) read(r io.Reader, n int, left int64) ([]float64, error) {
	if need := int64(n) * int64(t.size); need > left {
		return nil, fmt.Errorf("the header promises %d values in %d bytes, but only %d bytes follow; the file is cut short, so copy or save it again", n, need, left)
	}
	out := make([]float64, n)
	buf := make([]byte, min(n, 1<<14)*t.size)
	for rest := out; len(rest) > 0; {
		k := min(len(rest), len(buf)/t.size)
		if _, err := io.ReadFull(r, buf[:k*t.size]); err != nil {
			return nil, damaged(err)
		}
		t.convert(rest[:k], buf)
		rest = rest[k:]
	}
	return out, nil
}

func (t numberType) convert(dst []float64, src []byte) {
	if t == (numberType{kind: 'f', size: 8}) { // Nearly every large file.
		for i := range dst {
			dst[i] = math.Float64frombits(binary.LittleEndian.Uint64(src[8*i:]))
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

// index converts a stored row or column number. One that is not a whole number
// within the limits becomes −1, which lies outside every array.
func index(v float64) int {
	if v >= 0 && v <= MaxValues && v == math.Trunc(v) {
		return int(v)
	}
	return -1
}

// expandRows lists the entries of a matrix in compressed-row form: row i has
// the columns and values from starts[i] up to starts[i+1].
func expandRows(rows int, starts, cols, values []float64) ([]Entry, error) {
	errStarts := damaged(errors.New("the sparse array's pointers do not match its entries"))
	if len(starts) != rows+1 || starts[0] != 0 {
		return nil, errStarts
	}
	stored := min(len(cols), len(values))
	entries := make([]Entry, 0, stored)
	for i := range rows {
		end := index(starts[i+1])
		if end < len(entries) || end > stored {
			return nil, errStarts
		}
		for k := len(entries); k < end; k++ {
			entries = append(entries, Entry{i, index(cols[k]), values[k]})
		}
	}
	return entries, nil
}

// transposeEntries swaps rows and columns in place.
func transposeEntries(entries []Entry) []Entry {
	for i, e := range entries {
		entries[i].Row, entries[i].Col = e.Col, e.Row
	}
	return entries
}
