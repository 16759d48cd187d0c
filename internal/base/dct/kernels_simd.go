//go:build (amd64 || arm64) && !purego

package dct

import "github.com/warmstart/warmstart/internal/base/simd"

func fastestKernels() kernels {
	if simd.Name() == "" {
		return goKernels()
	}
	return kernels{
		name: simd.Name(),
		radix: [...]butterflies{
			2:  {forward2SIMD, backward2SIMD},
			3:  {forward3SIMD, backward3SIMD},
			4:  {forward4SIMD, backward4SIMD},
			5:  {forward5SIMD, backward5SIMD},
			7:  {forward7SIMD, backward7SIMD},
			11: {forward11SIMD, backward11SIMD},
			13: {forward13SIMD, backward13SIMD},
		},
		fold: foldSIMD, unfold: unfoldSIMD,
		foldSplit: foldSplitSIMD, unfoldJoin: unfoldJoinSIMD,
		gather: gatherSIMD, scatter: scatterSIMD,
		filter: filterSIMD, hadamard8: hadamard8SIMD,
	}
}
