package arrayio

import (
	"encoding/binary"
	"errors"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strings"

	"github.com/warmstart/warmstart/experiments/internal/list"
)

var matName = regexp.MustCompile(`^[A-Za-z][A-Za-z0-9_]{0,62}$`)

// keptInMAT returns the file old without the named variable, or a new header.
func keptInMAT(old []byte, name string) []byte {
	if len(old) == 0 {
		return fmt.Appendf(nil, "%-116s%s\x00\x01IM", "MATLAB 5.0 MAT-file, written by warmstart", make([]byte, 8))
	}
	src := inMemory(old)
	if !strings.HasSuffix(matMark(head(src)), "IM") {
		mustKeep(errors.New("it is not a little-endian MAT-file of version 5 to 7"))
	}
	var vars []matVariable
	mustKeep(try(func() { vars = listMAT(src) }))
	if strings.Trim(string(old[116:124]), "\x00 ") != "" { // The position of the objects' data, which would move.
		mustKeep(errors.New("it holds MATLAB objects"))
	}
	kept := slices.Clone(old[:matHeaderSize])
	for _, v := range vars {
		if v.name != orDefault(name) {
			kept = append(kept, old[v.start:v.end]...)
		}
	}
	if name == "" && len(kept) > matHeaderSize {
		must(errNeedsName)
	}
	return kept
}

func encodeAllMAT(arrays []Named) []byte {
	out := keptInMAT(nil, "")
	for _, a := range arrays {
		out = appendMAT(out, a.Name, a.Array)
	}
	return out
}

// appendMAT appends one variable, uncompressed.
func appendMAT(dst []byte, name string, a *Array) []byte {
	if !matName.MatchString(name) {
		failf("%q is not a MATLAB name; use a letter and then up to 62 letters, digits and underscores", name)
	}
	if len(a.Data) > (math.MaxInt32-1024)/8 {
		failf("a MAT-file of version 7 holds at most 2 GiB a variable; write .npy or .npz")
	}
	flags := []uint32{mxDouble, 0}
	if a.Complex {
		flags[0] |= mxComplex
	}
	body := appendMATElement(nil, miUint32, flags)
	body = appendMATElement(body, miInt32, list.Map(a.shape(), func(side int) int32 { return int32(side) }))
	body = appendMATElement(body, miInt8, []byte(name))
	for part := range a.parts() {
		body = appendMATElement(body, miDouble, a.columnMajor(part))
	}
	return appendMATElement(dst, miMatrix, body)
}

// appendMATElement appends a tag, a slice of numbers, and padding to eight bytes.
func appendMATElement(dst []byte, kind int, content any) []byte {
	size := binary.Size(content)
	dst = appendBinary(slices.Grow(dst, size+16), []int32{int32(kind), int32(size)})
	return append(appendBinary(dst, content), make([]byte, -size&7)...)
}
