//go:build (amd64 || arm64) && !purego

package bm3d

import "github.com/warmstart/warmstart/internal/base/simd"

func bestKernels() *kernelSet {
	if simd.Name() == "" {
		return goKernels()
	}
	return &kernelSet{
		name:        simd.Name(),
		splitPhases: splitPhasesAsm,
		cellSums:    cellSumsSIMD,
		keepBest:    keepBestSIMD,
		analyse:     analyseAsm,
		gather:      gatherAsm,
		threshold:   thresholdSIMD,
		wiener:      wienerSIMD,
		scatter:     scatterAsm,
		synthesise:  synthesiseAsm,
		correlate:   correlateAsm,
	}
}

// The assembly checks no bounds. The Go kernels do, and the tests run both on
// the same offsets, which are fixed by the geometry: pixels only choose among
// candidates that lie inside the image.

func splitPhasesAsm(dst, src []float32, step int) {
	if step == 4 {
		splitFourSIMD(dst[:len(src)], src)
	} else {
		splitPhasesGo(dst, src, step)
	}
}

func analyseAsm(dst []spectrum, src area, depth int, b *basis) {
	analyseSIMD(&dst[0], &src.pixels[0], src.cols-(Block-1), src.rows, src.stride, depth, src.rows*src.stride, &b.analysis)
}

func synthesiseAsm(row []float32, src []spectrum, depth int, b *basis) {
	synthesiseSIMD(&row[0], &src[0], len(row)-(Block-1), depth, &b.synthesis)
}

func gatherAsm(group *blocks, src []spectrum, members []int32, b *basis) {
	if b.wavelet {
		gatherBior15SIMD(&group[0][0], &src[0], members)
	} else {
		gatherDCTSIMD(&group[0][0], &src[0], members)
	}
}

func scatterAsm(dst []spectrum, group *blocks, members []int32, b *basis, weight float32) {
	if b.wavelet {
		scatterBior15SIMD(&dst[0], &group[0][0], members, &b.window, weight)
	} else {
		scatterDCTSIMD(&dst[0], &group[0][0], members, &b.window, weight)
	}
}

// correlateAsm leaves no value out, though the assembly takes only whole vectors.
func correlateAsm(dst, src []float32, stride int, taps *spectrum) {
	correlateSIMD(dst, src[:len(dst)+(Block-1)*stride], stride, taps)
	last := len(dst) - vec // doing a few values twice is quicker than doing the rest in Go
	correlateSIMD(dst[last:], src[last:], stride, taps)
}
