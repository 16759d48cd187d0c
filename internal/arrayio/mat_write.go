package arrayio

import (
	"encoding/binary"
	"errors"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strings"
)

var matName = regexp.MustCompile(`^[A-Za-z][A-Za-z0-9_]{0,62}$`)

// keptInMAT returns the file old without the named variable, or a new header.
func keptInMAT(old []byte, name string) ([]byte, error) {
	if !matName.MatchString(orDefault(name)) {
		return nil, fmt.Errorf("%q is not a MATLAB name; use a letter and then up to 62 letters, digits and underscores", name)
	}
	if len(old) == 0 {
		return fmt.Appendf(nil, "%-116s%s\x00\x01IM", "MATLAB 5.0 MAT-file, written by warmstart", make([]byte, 8)), nil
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

// encodeMAT returns the file old with a stored in it, uncompressed.
func encodeMAT(old []byte, name string, a *Array) ([]byte, error) {
	out, err := keptInMAT(old, name)
	if err != nil {
		return nil, err
	}
	if 8*int64(len(a.Data))+12*int64(len(a.Entries))+4*int64(a.Cols) > math.MaxInt32-1024 {
		return nil, errors.New("a MAT-file of version 7 holds at most 2 GiB a variable; write .npy or .npz")
	}
	flags := []int{mxDouble, 0}
	if a.Sparse() {
		flags = []int{mxSparse, max(len(a.Entries), 1)}
	}
	body := appendMATField(nil, miUint32, int32s(flags))
	body = appendMATField(body, miInt32, int32s([]int{a.Rows, a.Cols}))
	body = appendMATField(body, miInt8, []byte(orDefault(name)))
	values := a.Data
	if a.Sparse() {
		var rows []int
		starts := make([]int, a.Cols+1)
		for _, e := range canonical(transposeEntries(slices.Clone(a.Entries))) {
			rows, values = append(rows, e.Col), append(values, e.Value)
			starts[e.Row+1]++
		}
		for j := range a.Cols {
			starts[j+1] += starts[j]
		}
		body = appendMATField(body, miInt32, int32s(rows))
		body = appendMATField(body, miInt32, int32s(starts))
	} else {
		values = transposed(values, a.Rows, a.Cols)
	}
	body = appendMATField(body, miDouble, appendFloats(nil, values))
	return appendMATField(out, miMatrix, body), nil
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
