//go:build (amd64 || arm64) && !purego

package dct

import "github.com/warmstart/warmstart/internal/base/simd"

func fastestKernels() kernels {
	if simd.Name() == "" {
		return goKernels()
	}
	return kernels{
		name:    simd.Name(),
		forward: forwardSIMD, backward: backwardSIMD,
		fold: foldSIMD, unfold: unfoldSIMD,
		foldSplit: foldSplitSIMD, unfoldJoin: unfoldJoinSIMD,
		gather: gatherSIMD, scatter: scatterSIMD,
		filter: filterSIMD, hadamard8: hadamard8SIMD,
	}
}
