//go:build !amd64 || purego

package bm3d

func bestKernels() *kernelSet { return goKernels() }
