package dct

import "unsafe"

// cacheLine is the size in bytes of what a pass prefetches for each butterfly.
const cacheLine = 64

// A preview lists memory that will soon be needed. The passes prefetch it bit
// by bit while they work on data that is in the cache, so that the waits for
// main memory and the arithmetic overlap. It changes no result.
type preview struct {
	spans      [3][]byte
	first, end int
}

// expect adds s to what p lists.
func expect[T element | tap | toeplitz](p *preview, s []T) {
	if len(s) > 0 {
		p.spans[p.end] = unsafe.Slice((*byte)(unsafe.Pointer(&s[0])), len(s)*int(unsafe.Sizeof(s[0])))
		p.end++
	}
}

// take returns the start of the next lines cache lines and strikes them off the
// list. Once nothing is left it points into busy, which is being loaded anyway.
func (p *preview) take(lines int, busy []element) *byte {
	if p.first == p.end {
		return (*byte)(unsafe.Pointer(&busy[0]))
	}
	span := p.spans[p.first]
	if len(span) > lines*cacheLine {
		p.spans[p.first] = span[lines*cacheLine:]
	} else {
		p.first++
	}
	return &span[0]
}
