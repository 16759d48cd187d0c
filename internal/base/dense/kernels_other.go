//go:build !(amd64 || arm64) || purego

package dense

func kernelSets() []kernels { return []kernels{goKernels()} }
