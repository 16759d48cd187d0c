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
		cellSums:    cellSumsAsm,
		keepBest:    keepBestAsm,
		analyse:     analyseAsm,
		gather:      gatherAsm,
		threshold:   thresholdAsm,
		wiener:      wienerAsm,
		scatter:     scatterAsm,
		synthesise:  synthesiseAsm,
		narrow:      narrowAsm,
		widen:       widenAsm,
		add:         addAsm,
		divide:      divideAsm,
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

func cellSumsAsm(dst, from, plane []float32, columns []columnPair, rows, cols, vectors int) {
	var start *float32
	if from != nil {
		start = &from[0]
	}
	cellSumsSIMD(&dst[0], start, &plane[0], columns, rows, cols, vectors)
}

func keepBestAsm(best []uint32, cells []float32, terms []int32, labels []uint32, labelMask uint32, ranks, vectors int) {
	keepBestSIMD(&best[0], &cells[0], terms, labels, labelMask, ranks, vectors)
}

func analyseAsm(dst []spectrum, src area, depth int, b *basis) {
	analyseSIMD(&dst[0], &src.pixels[0], src.cols-(Block-1), src.rows, src.stride, depth, src.rows*src.stride, &b.analysis)
}

func synthesiseAsm(row []float32, src []spectrum, depth int, b *basis) {
	synthesiseSIMD(&row[0], &src[0], len(row)-(Block-1), depth, &b.synthesis)
}

func gatherAsm(group *[MaxGroup]block, src []spectrum, members []int32, b *basis) {
	if b.wavelet {
		gatherBior15SIMD(&group[0][0], &src[0], members)
	} else {
		gatherDCTSIMD(&group[0][0], &src[0], members)
	}
}

func scatterAsm(dst []spectrum, group *[MaxGroup]block, members []int32, b *basis, weight float32) {
	if b.wavelet {
		scatterBior15SIMD(&dst[0], &group[0][0], members, &b.window, weight)
	} else {
		scatterDCTSIMD(&dst[0], &group[0][0], members, &b.window, weight)
	}
}

func thresholdAsm(group *[MaxGroup]block, level int, t *shrinkTable) float32 {
	return thresholdSIMD(&group[0][0], level, &t[0][0].noise)
}

func wienerAsm(group, pilot *[MaxGroup]block, level int, t *shrinkTable) float32 {
	return wienerSIMD(&group[0][0], &pilot[0][0], level, &t[0][0].noise)
}

// For rows, the assembly takes the whole vectors and the Go kernel the rest.

func narrowAsm(dst []float32, src []float64, scale float64) float64 {
	var peaks [4]float64
	narrowSIMD(dst, src[:len(dst)], scale, &peaks)
	n := len(dst) &^ (vec - 1)
	return max(peaks[0], peaks[1], peaks[2], peaks[3], narrowGo(dst[n:], src[n:], scale))
}

func widenAsm(dst []float64, src []float32, scale float64) {
	widenSIMD(dst, src[:len(dst)], scale)
	n := len(dst) &^ (vec - 1)
	widenGo(dst[n:], src[n:], scale)
}

func addAsm(dst, src []float32) {
	addSIMD(dst, src[:len(dst)])
	n := len(dst) &^ (vec - 1)
	addGo(dst[n:], src[n:])
}

func divideAsm(dst, src []float32) {
	divideSIMD(dst, src[:len(dst)])
	n := len(dst) &^ (vec - 1)
	divideGo(dst[n:], src[n:])
}

func correlateAsm(dst, src []float32, stride int, taps *spectrum) {
	correlateSIMD(dst, src[:len(dst)+(Block-1)*stride], stride, taps)
	last := len(dst) - vec // doing a few values twice is quicker than doing the rest in Go
	correlateSIMD(dst[last:], src[last:], stride, taps)
}
