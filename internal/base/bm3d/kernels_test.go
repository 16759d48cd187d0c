package bm3d

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"
)

// twins runs f with the Go kernels and with the assembly, on the same random
// numbers, and compares all that it returns. f returns whole buffers, so that
// a write past the end of the work shows.
func twins[T any](t *testing.T, tolerance float64, f func(k *kernelSet, rng *rand.Rand) T) {
	t.Helper()
	if Kernels() == "go" {
		t.Skip("no assembly for this processor")
	}
	want, got := f(goKernels(), rand.New(rand.NewPCG(1, 2))), f(bestKernels(), rand.New(rand.NewPCG(1, 2)))
	if diff := cmp.Diff(want, got, cmpopts.EquateApprox(tolerance, tolerance), cmpopts.EquateNaNs()); diff != "" {
		t.Fatalf("-go +%s:\n%s", Kernels(), diff)
	}
}

func randomValues(rng *rand.Rand, n int) []float32 {
	v := make([]float32, n)
	for i := range v {
		v[i] = float32(rng.NormFloat64())
	}
	return v
}

func randomSpectra(rng *rand.Rand, n int) []spectrum {
	s := make([]spectrum, n)
	for i := range s {
		s[i] = spectrum(randomValues(rng, Block))
	}
	return s
}

func randomGroup(rng *rand.Rand) *[MaxGroup]block {
	var g [MaxGroup]block
	for i := range g {
		g[i] = block(randomSpectra(rng, Block))
	}
	return &g
}

func TestSplitPhasesTwins(t *testing.T) {
	for step := 1; step <= Block; step++ {
		twins(t, 0, func(k *kernelSet, rng *rand.Rand) []float32 {
			dst := randomValues(rng, 3*vec*step+vec)
			k.splitPhases(dst, randomValues(rng, 3*vec*step), step)
			return dst
		})
	}
}

func TestCellSumsTwins(t *testing.T) {
	for rows := 1; rows <= cellRows; rows++ {
		for _, carried := range []bool{false, true} {
			twins(t, 1e-6, func(k *kernelSet, rng *rand.Rand) (used [][]float32) {
				cols, vectors := 1+rng.IntN(Block), 1+rows%4
				columns := make([]columnPair, 2*cols)
				for i := range columns {
					columns[i] = columnPair{rng.Int32N(pitch), rng.Int32N(pitch)}
				}
				dst, from := randomValues(rng, 2*stackSize+vec), randomValues(rng, 2*stackSize)
				if !carried {
					from = nil
				}
				k.cellSums(dst, from, randomValues(rng, (stack+cellRows+1)*pitch), columns, rows, cols, vectors)
				for row := range slices.Chunk(dst, lanes) {
					used = append(used, row[:min(len(row), vectors*vec)])
				}
				return used
			})
		}
	}
}

func TestKeepBestTwins(t *testing.T) {
	for ranks := batch; ranks <= MaxGroup; ranks *= 2 {
		for span := 1; span <= 4; span++ {
			twins(t, 0, func(k *kernelSet, rng *rand.Rand) []uint32 {
				const batches = 12
				cells := randomValues(rng, (batches+1)*batchSize)
				for i, v := range cells {
					cells[i] = v * v
				}
				cells[300] = float32(math.Inf(1))
				terms, labels := make([]int32, span*span), make([]uint32, batches*batch)
				for i := range terms {
					terms[i] = rng.Int32N(batchSize)
				}
				for i := range labels {
					labels[i] = uint32(i)
				}
				labels[5] = noKey
				best := slices.Repeat([]uint32{noKey}, lanes*ranks+vec)
				k.keepBest(best, cells, terms, labels, 127, ranks, span)
				return best
			})
		}
	}
}

func TestTransformTwins(t *testing.T) {
	const depth = 3
	members := []int32{20, 0, 3, 3, 11} // blocks may overlap
	for _, wavelet := range []bool{false, true} {
		b := newBasis(wavelet, 2)
		for _, width := range []int{Block, 13, 15, 16, 41} {
			twins(t, 1e-5, func(k *kernelSet, rng *rand.Rand) []spectrum {
				dst := randomSpectra(rng, width*depth)
				k.analyse(dst, area{randomValues(rng, 2*width+3), 2, width | 1, width + 2}, depth, b)
				return dst
			})
			twins(t, 1e-5, func(k *kernelSet, rng *rand.Rand) []float32 {
				row, src := randomValues(rng, width+vec), randomSpectra(rng, width*depth)
				k.synthesise(row[:width], src, depth, b)
				for _, s := range src {
					row = append(row, s[:]...)
				}
				return row
			})
		}
		twins(t, 1e-5, func(k *kernelSet, rng *rand.Rand) *[MaxGroup]block {
			group := randomGroup(rng)
			k.gather(group, randomSpectra(rng, 30), members, b)
			return group
		})
		twins(t, 1e-5, func(k *kernelSet, rng *rand.Rand) []spectrum {
			dst := randomSpectra(rng, 30)
			k.scatter(dst, randomGroup(rng), members, b, 0.3)
			return dst
		})
	}
}

func TestShrinkageTwins(t *testing.T) {
	type result struct {
		Group  *[MaxGroup]block
		Energy float32
	}
	for level := range maxLevel + 1 {
		for _, wiener := range []bool{false, true} {
			var table shrinkTable
			table.fill(newBasis(!wiener, 0), 0.4, wiener)
			twins(t, 1e-5, func(k *kernelSet, rng *rand.Rand) result {
				group := randomGroup(rng)
				for i := range group {
					group[i][0][0] /= 100 // a mean that is under the threshold
				}
				if wiener {
					return result{group, k.wiener(group, randomGroup(rng), level, &table)}
				}
				return result{group, k.threshold(group, level, &table)}
			})
		}
	}
}

func TestCorrelateTwins(t *testing.T) {
	for _, n := range []int{1, 7, 8, 9, 31, 32} {
		twins(t, 1e-5, func(k *kernelSet, rng *rand.Rand) []float32 {
			dst := randomValues(rng, n+2*vec)
			k.correlate(dst[:n+vec-1], randomValues(rng, 8*n+vec), n, &randomSpectra(rng, 1)[0])
			return dst
		})
	}
}
