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
	gather     func(group *[MaxGroup]block, src []spectrum, members []int32, b *basis)
	threshold  func(group *[MaxGroup]block, level int, t *shrinkTable) float32
	wiener     func(group, pilot *[MaxGroup]block, level int, t *shrinkTable) float32
	scatter    func(dst []spectrum, group *[MaxGroup]block, members []int32, b *basis, weight float32)
	synthesise func(row []float32, src []spectrum, depth int, b *basis)

	narrow    func(dst []float32, src []float64, scale float64) float64
	widen     func(dst []float64, src []float32, scale float64)
	add       func(dst, src []float32)
	divide    func(dst, src []float32)
	correlate func(dst, src []float32, stride int, taps *spectrum)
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
		narrow:      narrowGo,
		widen:       widenGo,
		add:         addGo,
		divide:      divideGo,
		correlate:   correlateGo,
	}
}
