//go:build !purego

package dense

func kernelSets() []kernels {
	return []kernels{{"neon", 4, 12, tileSIMD, dotsSIMD, addRowsSIMD, substituteSIMD}, goKernels()}
}
