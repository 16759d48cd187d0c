package arrayio

import (
	"cmp"
	"encoding/binary"
	"errors"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strings"
)

var matName = regexp.MustCompile(`^[A-Za-z][A-Za-z0-9_]{0,62}$`)

func matHeader() []byte {
	return fmt.Appendf(nil, "%-116s%s\x00\x01IM", "MATLAB 5.0 MAT-file, written by warmstart", make([]byte, 8))
}

// keptInMAT returns the file old without the named variable, or a new header.
func keptInMAT(old []byte, name string) ([]byte, error) {
	if len(old) == 0 {
		return matHeader(), nil
	}
	src := inMemory(old)
	start := head(src)
	if !isMAT(start) || start[126] != 'I' {
		return nil, cannotAdd(errors.New("it is not a little-endian MAT-file of version 5 to 7"))
	}
	vars, err := listMAT(src)
	if err != nil {
		return nil, cannotAdd(err)
	}
	if strings.Trim(start[116:124], "\x00 ") != "" { // The position of the objects' data, which would move.
		return nil, cannotAdd(errors.New("it holds MATLAB objects"))
	}
	kept := slices.Clone(old[:matHeaderSize])
	for _, v := range vars {
		if v.name != orDefault(name) {
			kept = append(kept, old[v.start:v.end]...)
		}
	}
	if name == "" && len(kept) > matHeaderSize {
		return nil, errNeedsName
	}
	return kept, nil
}

// encodeMAT returns the file old with a stored in it.
func encodeMAT(old []byte, name string, a *Array) ([]byte, error) {
	out, err := keptInMAT(old, name)
	if err != nil {
		return nil, err
	}
	return appendMAT(out, orDefault(name), a)
}

func encodeAllMAT(arrays []Named) (out []byte, err error) {
	out = matHeader()
	for _, a := range arrays {
		if out, err = appendMAT(out, a.Name, a.Array); err != nil {
			return nil, err
		}
	}
	return out, nil
}

// appendMAT appends one variable, uncompressed.
func appendMAT(dst []byte, name string, a *Array) ([]byte, error) {
	if !matName.MatchString(name) {
		return nil, fmt.Errorf("%q is not a MATLAB name; use a letter and then up to 62 letters, digits and underscores", name)
	}
	if 8*int64(len(a.Data))+int64(4+8*a.parts())*int64(len(a.Entries.Values))+4*int64(a.Cols) > math.MaxInt32-1024 {
		return nil, errors.New("a MAT-file of version 7 holds at most 2 GiB a variable; write .npy or .npz")
	}
	entries := a.ComplexEntries()
	flags := []int{mxDouble, 0}
	if a.Sparse() {
		flags = []int{mxSparse, max(len(entries), 1)}
	}
	if a.Complex {
		flags[0] |= mxComplex
	}
	body := appendMATField(nil, miUint32, int32s(flags))
	body = appendMATField(body, miInt32, int32s(a.shape()))
	body = appendMATField(body, miInt8, []byte(name))
	var parts [2][]float64
	if a.Sparse() {
		slices.SortStableFunc(entries, func(a, b ComplexEntry) int { return cmp.Compare(a.Col, b.Col) })
		var rows []int
		starts := make([]int, a.Cols+1)
		for _, e := range entries {
			rows, parts[0], parts[1] = append(rows, e.Row), append(parts[0], real(e.Value)), append(parts[1], imag(e.Value))
			starts[e.Col+1]++
		}
		for j := range a.Cols {
			starts[j+1] += starts[j]
		}
		body = appendMATField(body, miInt32, int32s(rows))
		body = appendMATField(body, miInt32, int32s(starts))
	}
	for part, values := range parts[:a.parts()] {
		if !a.Sparse() {
			values = a.columnMajor(part)
		}
		body = appendMATField(body, miDouble, appendFloats(make([]byte, 0, 8*len(values)), values))
	}
	return appendMATField(dst, miMatrix, body), nil
}

func appendMATField(dst []byte, kind int, content []byte) []byte {
	return slices.Concat(dst, int32s([]int{kind, len(content)}), content, make([]byte, -len(content)&7))
}

func int32s(values []int) []byte {
	out := make([]byte, 0, 4*len(values))
	for _, v := range values {
		out = binary.LittleEndian.AppendUint32(out, uint32(v))
	}
	return out
}
