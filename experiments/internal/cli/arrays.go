package cli

import (
	"fmt"
	"math"
	"os"
	"path/filepath"
	"strconv"

	"gonum.org/v1/gonum/floats"

	"github.com/warmstart/warmstart/experiments/internal/spec"
	"github.com/warmstart/warmstart/internal/arrayio"
	"github.com/warmstart/warmstart/internal/picture"
)

// readArray reads a user's file and passes on its notes.
func readArray(c console, ref string, want arrayio.Want) (*arrayio.Array, error) {
	a, err := arrayio.Read(ref, want)
	if err != nil {
		return nil, badInput{err}
	}
	for _, note := range a.Notes {
		c.notef("note: %s", note)
	}
	return a, nil
}

// checkOutput refuses, before any work is done, an output that cannot be
// written or that would replace one of the inputs.
func checkOutput(output string, shape spec.Shape, inputs ...string) error {
	if picture.IsImage(output) && !shape.IsImage() {
		return badInput{fmt.Errorf("%s is an image, but the signal is a vector; write .npy or .csv, or tell recover its --shape", output)}
	}
	if err := arrayio.CheckWritable(output); err != nil {
		return badInput{err}
	}
	return checkDistinct(output, inputs...)
}

// checkDistinct allows an output in an input's file only under another name.
func checkDistinct(output string, inputs ...string) error {
	_, outName := arrayio.Split(output)
	for _, input := range inputs {
		_, name := arrayio.Split(input)
		if output != "" && sameFile(input, output) && (outName == "" || name == "" || name == outName) {
			return badInput{fmt.Errorf("writing %s would replace the input %s; choose another name", output, input)}
		}
	}
	return nil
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

// writeSignal writes x with its shape. An image file has white at the given level.
func writeSignal(c console, ref string, x []float64, shape spec.Shape, white float64) error {
	if picture.IsImage(ref) && white != 255 {
		c.notef("note: %s shows the value %g as white", ref, white)
		x = floats.ScaleTo(make([]float64, len(x)), 255/white, x)
	}
	return arrayio.Write(ref, &arrayio.Array{Rows: shape.Height, Cols: max(shape.Width, 1), Data: x})
}

// number writes a table's cell, which is empty for NaN.
func number(v float64) string {
	if math.IsNaN(v) {
		return ""
	}
	return strconv.FormatFloat(v, 'g', -1, 64)
}
