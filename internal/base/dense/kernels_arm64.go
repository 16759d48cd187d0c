//go:build !purego

package dense

func kernelSets() []kernels {
	return []kernels{{"neon", 4, 12, tilesSIMD, flipSIMD, dotsSIMD, addRowsSIMD, substituteSIMD}, goKernels()}
}
