//go:build (amd64 || arm64) && !purego

package walsh

import "github.com/warmstart/warmstart/internal/base/simd"

func fastestKernels() kernels {
	if simd.Name() == "" {
		return goKernels()
	}
	return kernels{flipSIMD, radix2SIMD, radix8SIMD}
}
