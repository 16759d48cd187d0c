package arrayio

import (
	"os"
	"unsafe"

	"golang.org/x/sys/unix"
)

// newValues returns n zeros. For many it asks for huge pages, since faulting in
// small ones takes longer than reading the file that fills them.
func newValues(n int) []float64 {
	const hugePage = 2 << 20
	values := make([]float64, n)
	if memory := memoryAs[byte](values); len(memory) >= 2*hugePage {
		toPage := -uintptr(unsafe.Pointer(&memory[0])) % uintptr(os.Getpagesize())
		_ = unix.Madvise(memory[toPage:], unix.MADV_HUGEPAGE) // It is only advice.
	}
	return values
}
