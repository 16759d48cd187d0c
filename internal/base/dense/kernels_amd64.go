//go:build !purego

package dense

import (
	"golang.org/x/sys/cpu"

	"github.com/warmstart/warmstart/internal/base/simd"
)

// kernelSets returns those that this processor can run, the fastest first.
func kernelSets() []kernels {
	var sets []kernels
	if simd.Name() != "" {
		if cpu.X86.HasAVX512F && cpu.X86.HasAVX512DQ {
			sets = append(sets, kernels{"avx512", 8, 24, tilesAVX512, dotsSIMD, addRowsSIMD, substituteSIMD})
		}
		sets = append(sets, kernels{"avx2", 4, 12, tilesSIMD, dotsSIMD, addRowsSIMD, substituteSIMD})
	}
	return append(sets, goKernels())
}
