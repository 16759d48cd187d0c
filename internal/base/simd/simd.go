// Package simd tells whether this processor runs the kernels that tools/asm generates.
package simd

import (
	"runtime"

	"golang.org/x/sys/cpu"
)

// Name returns the instruction set of the kernels whose names end in SIMD,
// "avx2" or "neon", or "" if this processor cannot run them.
func Name() string {
	switch {
	case runtime.GOARCH == "arm64": // Go itself needs NEON there
		return "neon"
	case cpu.X86.HasAVX2 && cpu.X86.HasFMA:
		return "avx2"
	}
	return ""
}
