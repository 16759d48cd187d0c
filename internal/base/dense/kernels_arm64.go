//go:build !purego

package dense

func kernelSets() []kernels {
	return []kernels{{"neon", 4, 12, tilesSIMD, dotsSIMD, addRowsSIMD, substituteSIMD}, goKernels()}
}
