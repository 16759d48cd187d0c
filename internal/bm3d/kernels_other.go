package bm3d

func bestKernels() *kernelSet { return goKernels() }
