//go:build !amd64

package dct

func fastestKernels() kernels { return goKernels() }
