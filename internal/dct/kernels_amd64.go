//go:build !purego

package dct

import "golang.org/x/sys/cpu"

func fastestKernels() kernels {
	if !cpu.X86.HasAVX2 || !cpu.X86.HasFMA {
		return goKernels()
	}
	return kernels{
		name: "avx2",
		radix: [...]butterflies{
			2:  {forward2AVX2, backward2AVX2},
			3:  {forward3AVX2, backward3AVX2},
			4:  {forward4AVX2, backward4AVX2},
			5:  {forward5AVX2, backward5AVX2},
			7:  {forward7AVX2, backward7AVX2},
			11: {forward11AVX2, backward11AVX2},
			13: {forward13AVX2, backward13AVX2},
		},
		fold: foldAVX2, unfold: unfoldAVX2,
		foldSplit: foldSplitAVX2, unfoldJoin: unfoldJoinAVX2,
		gather: gatherAVX2, scatter: scatterAVX2,
		filter: filterAVX2,
	}
}
