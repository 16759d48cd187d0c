package cli

import (
	"fmt"
	"math"
	"os"
	"path/filepath"
	"strconv"

	"gonum.org/v1/gonum/floats"

	"github.com/warmstart/warmstart/experiments/internal/arrayio"
	"github.com/warmstart/warmstart/experiments/internal/picture"
)

// checkOutputAs refuses, before any work is done, an output that would replace
// one of the inputs, or cannot hold an array of like's sides and kind.
func checkOutputAs(output string, like *arrayio.Array, inputs ...string) error {
	if picture.IsImage(output) && like.Cols <= 1 {
		return fmt.Errorf("%s is an image, but the signal is a vector; write .npy or .csv, or tell recover its --shape", output)
	}
	if err := arrayio.CheckWritableAs(output, like); err != nil {
		return err
	}
	return checkDistinct(output, inputs...)
}

// checkDistinct allows an output in an input's file only under another name.
func checkDistinct(output string, inputs ...string) error {
	for _, input := range inputs {
		if sameArray(input, output) {
			return fmt.Errorf("writing %s would replace the input %s; choose another name", output, input)
		}
	}
	return nil
}

// sameArray reports whether two references lead to one file, and not to two of its arrays by name.
func sameArray(a, b string) bool {
	_, first := arrayio.Split(a)
	_, second := arrayio.Split(b)
	return sameFile(a, b) && (first == "" || second == "" || first == second)
}

// sameFile reports whether two arrays' references lead to one file, which need not exist yet.
func sameFile(a, b string) bool {
	a, _ = arrayio.Split(a)
	b, _ = arrayio.Split(b)
	return sameEntry(a, b) || filepath.Base(a) == filepath.Base(b) && sameEntry(filepath.Dir(a), filepath.Dir(b))
}

func sameEntry(a, b string) bool {
	first, firstErr := os.Stat(a)
	second, secondErr := os.Stat(b)
	return firstErr == nil && secondErr == nil && os.SameFile(first, second)
}

// writeArray writes a dense array. A picture that keeps a's Depth stays as it is.
// Any other has white at the given level, or is stretched over a's range.
func writeArray(c console, ref string, a *arrayio.Array, white float64) error {
	if !picture.IsImage(ref) || a.Depth.In(ref) == a.Depth {
		return arrayio.Write(ref, a)
	}
	low, high := picture.Window(a.Data, white)
	switch {
	case low != 0 || high != white:
		c.notef("note: %s is stretched over the values' range, from %.7g as black to %.7g as white; write .npy to keep them", ref, low, high)
	case white != 255:
		c.notef("note: %s shows the value %g as white", ref, white)
	}
	shown := *a
	shown.Data = make([]float64, len(a.Data))
	for i, v := range a.Data {
		shown.Data[i] = (v - low) * (255 / (high - low))
	}
	return arrayio.Write(ref, &shown)
}

// scaleWarning returns a warning if the truth in the file ref is the estimate on
// another scale, and otherwise "". Neither may be zero.
func scaleWarning(ref string, truth, estimate []float64) string {
	const (
		// A sound estimate has a gain near 1 however poor it is, and units differ by more than this.
		leastGain = 1.8
		// Under this cosine between them, the estimate is too poor to tell a scale.
		leastCosine = 0.8
	)
	size := floats.Norm(estimate, 2)
	along := floats.Dot(truth, estimate) / size
	if gain := along / size; along > leastCosine*floats.Norm(truth, 2) && max(gain, 1/gain) > leastGain {
		return fmt.Sprintf("%s seems to be on another scale than x: it is about %.3g times the estimate, so the true error means little; give it in the units of x (a picture is read as 0…255)", ref, gain)
	}
	return ""
}

// formatNumber writes v so that it reads back exactly, and NaN as empty text.
func formatNumber(v float64) string {
	if math.IsNaN(v) {
		return ""
	}
	return strconv.FormatFloat(v, 'g', -1, 64)
}
