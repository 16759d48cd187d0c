package recovery

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/warmstart/warmstart/internal/base/stream"
)

// blindSpots are the entries of x that y cannot decide. No row set aside shows an error in them.
type blindSpots struct {
	// unseen marks the real values whose columns are zero, or are cancelled by an intercept.
	unseen []bool
	// twins are pairs whose columns are multiples of one another.
	twins [][2]int
}

const blindProbes = 4

// findBlindSpots compares the columns by their products with a few random vectors.
func (j *job) findBlindSpots() (b blindSpots) {
	const negligible = 1e-12 // of the mean energy
	a, rng := j.centred.Operator(), stream.New(0, "columns")
	m, n := a.Dims()
	sketches, energies := make([][]float64, blindProbes), make([]float64, n)
	for k := range sketches {
		sketches[k] = adjoint(a, stream.Gaussian(make([]float64, m), rng))
		for i, v := range sketches[k] {
			energies[i] += v * v
		}
	}
	least := negligible * floats.Sum(energies) / float64(n)
	for i, energy := range energies {
		b.unseen = append(b.unseen, energy <= least)
		for _, sketch := range sketches {
			if sketch[i] /= math.Sqrt(energy); b.unseen[i] {
				sketch[i] = 0
			}
		}
	}
	if !j.settings.isImage() {
		firsts, _ := findTwins(sketches)
		for i, first := range firsts {
			if i != first {
				b.twins = append(b.twins, [2]int{first, i})
			}
		}
	}
	return b
}

// ofVector says which entries of an estimate y has not decided, if there are any.
func (b blindSpots) ofVector(x []float64, parts int) string {
	// Between twins that are both nearly zero there is nothing to share out.
	least := 0.1 * rootMeanSquare(x)
	for _, pair := range b.twins {
		if math.Abs(x[pair[0]])+math.Abs(x[pair[1]]) > least {
			return fmt.Sprintf("columns %d and %d of A (from 0) are alike, so y cannot tell those entries of x apart", pair[0]/parts, pair[1]/parts)
		}
	}
	first, count := slices.Index(b.unseen, true), 0
	if first < 0 {
		return ""
	}
	for _, unseen := range b.unseen {
		if unseen {
			count++
		}
	}
	more := ""
	if count > parts {
		more = fmt.Sprintf(" and %d more", count/parts-1)
	}
	return fmt.Sprintf("y tells nothing of entry %d of x (from 0)%s: A's column is zero, or is lost in an intercept", first/parts, more)
}

// inHoles counts the pixels of an image's unmeasured regions. Smaller gaps are what a denoiser fills in.
func (b blindSpots) inHoles(height, width, parts int) (count int) {
	const side = 8
	// squares has the side of the largest unseen square that ends at each pixel.
	squares, inHole := make([]int, (height+1)*(width+1)), make([]bool, height*width)
	for pixel := range inHole {
		at := (pixel/width+1)*(width+1) + pixel%width + 1
		if b.unseen[pixel*parts] {
			squares[at] = 1 + min(squares[at-1], squares[at-width-1], squares[at-width-2])
		}
		for k := 0; squares[at] >= side && k < side*side; k++ {
			if covered := pixel - k/side*width - k%side; !inHole[covered] {
				inHole[covered], count = true, count+1
			}
		}
	}
	return count
}
