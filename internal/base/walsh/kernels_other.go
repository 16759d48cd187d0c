//go:build !(amd64 || arm64) || purego

package walsh

func fastestKernels() kernels { return goKernels() }
