//go:build !(amd64 || arm64) || purego

package bm3d

func bestKernels() *kernelSet { return goKernels() }
