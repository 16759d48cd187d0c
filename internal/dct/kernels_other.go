//go:build !amd64 || purego

package dct

func fastestKernels() kernels { return goKernels() }
