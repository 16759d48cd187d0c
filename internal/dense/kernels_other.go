package dense

func kernelSets() []kernels { return []kernels{goKernels()} }
