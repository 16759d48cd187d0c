package bm3d

//go:generate go run -C ../../../tools/asm ./bm3d

// kernelSet holds the inner loops for one kind of processor. The Go kernels,
// whose names end in Go, say what each does. The sets differ by rounding alone.
type kernelSet struct {
	name string

	splitPhases func(dst, src []float32, step int)
	cellSums    func(dst, from, plane []float32, columns []columnPair, rows, cols, vectors int)
	keepBest    func(best []uint32, cells []float32, terms []int32, labels []uint32, labelMask uint32, ranks, vectors int)

	analyse    func(dst []spectrum, src area, depth int, b *basis)
	gather     func(group *blocks, src []spectrum, members []int32, b *basis)
	threshold  func(group *blocks, level int, t *shrinkTable) float32
	wiener     func(group, pilot *blocks, level int, t *shrinkTable) float32
	scatter    func(dst []spectrum, group *blocks, members []int32, b *basis, weight float32)
	synthesise func(row []float32, src []spectrum, depth int, b *basis)
	correlate  func(dst, src []float32, stride int, taps *spectrum)
}

// Kernels names the kernels that this processor runs: "avx2", "neon" or "go".
func Kernels() string { return bestKernels().name }

func goKernels() *kernelSet {
	return &kernelSet{
		name:        "go",
		splitPhases: splitPhasesGo,
		cellSums:    cellSumsGo,
		keepBest:    keepBestGo,
		analyse:     analyseGo,
		gather:      gatherGo,
		threshold:   thresholdGo,
		wiener:      wienerGo,
		scatter:     scatterGo,
		synthesise:  synthesiseGo,
		correlate:   correlateGo,
	}
}
