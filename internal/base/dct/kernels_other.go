//go:build !(amd64 || arm64) || purego

package dct

func fastestKernels() kernels { return goKernels() }
