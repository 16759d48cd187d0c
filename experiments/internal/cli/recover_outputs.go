package cli

import (
	"errors"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"

	"github.com/warmstart/warmstart/algos/recovery"
	"github.com/warmstart/warmstart/experiments/internal/arrayio"
	"github.com/warmstart/warmstart/experiments/internal/catalog"
	"github.com/warmstart/warmstart/experiments/internal/list"
	"github.com/warmstart/warmstart/experiments/internal/measured"
	"github.com/warmstart/warmstart/experiments/internal/picture"
)

// checkOutputs refuses files that cannot be written, or that would replace an input or one another.
func (r recoverCommand) checkOutputs() error {
	inputs := []string{r.Matrix, r.Measurements, r.Truth, r.RowNoiseFile, r.Rows, r.Mask, r.Coils, r.Signs}
	arrays := given([]flagText{{"output", r.Output}, {"sd", r.SD}, {"confidence", r.Confidence}})
	outputs := slices.Concat(arrays, given([]flagText{{"trace", r.Trace}, {"json", r.JSON}}))
	for i, output := range outputs {
		flag, path := output.name, output.value
		if err := checkDistinct(path, inputs...); err != nil {
			return err
		}
		clash, check := sameArray, arrayio.CheckWritable
		if i >= len(arrays) {
			clash, check = sameFile, checkTextOutput
		}
		for _, other := range outputs[:i] {
			if clash(path, other.value) {
				return fmt.Errorf("--%s and --%s are both the file %s", flag, other.name, path)
			}
		}
		if err := check(path); err != nil {
			return fmt.Errorf("--%s: %w", flag, err)
		}
	}
	return nil
}

// checkTextOutput refuses a path that cannot be written, or that by its name holds a picture or a binary array.
func checkTextOutput(ref string) error {
	path, _ := arrayio.Split(ref)
	info, err := os.Stat(path)
	switch {
	case err != nil:
		_, err = os.Stat(filepath.Dir(path))
		return err
	case info.IsDir():
		return fmt.Errorf("%s is a folder; name a file", path)
	case picture.IsImage(path) || slices.Contains([]string{".npy", ".npz", ".mat", ".mtx"}, strings.ToLower(filepath.Ext(path))):
		return fmt.Errorf("it writes text, which would replace the data in %s; choose another name", ref)
	}
	return nil
}

// checkFormats refuses a format that cannot hold its array, once x's shape is known.
func (r recoverCommand) checkFormats(p *measured.Problem) error {
	for _, output := range list.NonZero(r.Output, r.SD, r.Confidence) {
		if err := checkOutputAs(output, p.Layout(false)); err != nil {
			return err
		}
	}
	if !p.Shape.Complex || p.DetectReal {
		return nil
	}
	err := checkOutputAs(r.Output, p.Layout(true))
	if err != nil && !r.Complex {
		return fmt.Errorf("%w; if x is real, add --real", err)
	}
	return err
}

// deliver writes every file that it can, and prints the summary in any case.
func (a report) deliver(c console) (err error) {
	var written []string
	write := func(ref, what string, part func(recovery.Result) []float64) {
		if ref == "" {
			return
		}
		var signals [][]float64
		for _, r := range a.results {
			signals = append(signals, part(r))
			if hasEstimate(r) && part(r) == nil {
				c.notef("note: %s gives no %s, so %s is not written", r.Method, what, ref)
				return
			}
		}
		failure := writeSignal(c, ref, a.problem.Output(signals))
		err = errors.Join(err, failure)
		if failure == nil {
			written = append(written, ref)
		}
	}
	write(a.flags.Output, "estimate", func(r recovery.Result) []float64 { return r.X })
	write(a.flags.SD, "standard deviations", func(r recovery.Result) []float64 { return r.SD })
	write(a.flags.Confidence, "confidence", func(r recovery.Result) []float64 { return r.Confidence })
	if a.flags.Trace != "" {
		err = errors.Join(err, a.writeTrace(a.flags.Trace))
	}
	if a.flags.JSON != "" {
		err = errors.Join(err, a.writeJSON(a.flags.JSON))
	}
	a.print(c)
	if written != nil {
		fmt.Fprintf(c.out, "Wrote %s\n", strings.Join(written, ", "))
	}
	return err
}

// writeSignal writes x or, if it has proved complex and the format is for real values, its modulus.
func writeSignal(c console, ref string, x *arrayio.Array) error {
	if x.Complex && arrayio.CheckWritableAs(ref, x) != nil {
		c.notef("note: the image is complex, so %s holds its modulus; write .npy to keep the phase", ref)
		for j := range len(x.Data) / 2 {
			x.Data[j] = math.Hypot(x.Data[2*j], x.Data[2*j+1])
		}
		x.Data, x.Complex = x.Data[:len(x.Data)/2], false
	}
	return writeArray(c, ref, x, catalog.WhiteLevel(floats.Norm(x.Data, 2)/math.Sqrt(float64(len(x.Data)))))
}
