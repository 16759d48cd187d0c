package cli

import (
	"context"
	"errors"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/warmstart/warmstart/experiments/internal/arrayio"
	"github.com/warmstart/warmstart/experiments/internal/config"
	"github.com/warmstart/warmstart/experiments/internal/external"
	"github.com/warmstart/warmstart/experiments/internal/measured"
	"github.com/warmstart/warmstart/experiments/internal/picture"
)

// recoverKeys sorts the values of --set by the part that they are for.
type recoverKeys struct {
	operator, channel, algorithm []config.Setting
	denoiser                     []string // as they were given
}

// checkFlags refuses what can be refused before any file is read.
func (r recoverCommand) checkFlags() (keys recoverKeys, err error) {
	settings, err := settingsOf(r.Set)
	if err != nil {
		return keys, err
	}
	for i, s := range settings {
		switch part, _, _ := strings.Cut(strings.ToLower(s.Key), "."); part {
		case "operator":
			keys.operator = append(keys.operator, s)
		case "channel":
			keys.channel = append(keys.channel, s)
		case "algorithm":
			keys.algorithm = append(keys.algorithm, s)
		default:
			keys.denoiser = append(keys.denoiser, r.Set[i])
		}
	}
	switch {
	case r.NoiseVariance != nil && !(*r.NoiseVariance >= 0 && *r.NoiseVariance < math.Inf(1)):
		err = fmt.Errorf("--noise-variance %v: want zero or a positive number", *r.NoiseVariance)
	case r.SNR != nil && !(*r.SNR >= -100 && *r.SNR <= 200):
		err = fmt.Errorf("--snr-db %v is outside the allowed range, [-100, 200]", *r.SNR)
	case r.Inner != nil && (*r.Inner < 1 || *r.Inner > 10000):
		err = fmt.Errorf("--inner %d is outside the allowed range, [1, 10000]", *r.Inner)
	case r.Iterations < 1 || r.Iterations > 10000:
		err = fmt.Errorf("--iterations %d is outside the allowed range, [1, 10000]", r.Iterations)
	case keys.channel != nil && r.Channel == "":
		err = fmt.Errorf("--set %s needs --channel", keys.channel[0].Key)
	default:
		err = r.checkOperator(keys)
	}
	return keys, err
}

func (r recoverCommand) checkOperator(keys recoverKeys) error {
	if (r.Matrix == "") == (r.Operator == "") {
		return errors.New("give either --matrix, or --operator hadamard, fourier or command")
	}
	for _, f := range []struct {
		flag, operators string
		given, needed   bool
	}{
		{"--rows", "hadamard", r.Rows != "", true},
		{"--row-order", "hadamard", r.RowOrder != "", false},
		{"--zero-one", "hadamard", r.ZeroOne, false},
		{"--mask", "fourier", r.Mask != "", true},
		{"--centred", "fourier", r.Centred, false},
		{"--signs", "hadamard or fourier", r.Signs != "", false},
		{"--run", "command", r.Program != nil, true},
		{"--set operator.KEY", "command", keys.operator != nil, false},
	} {
		switch applies := r.Operator != "" && strings.Contains(f.operators, r.Operator); {
		case f.given && !applies:
			return fmt.Errorf("%s is for --operator %s", f.flag, f.operators)
		case f.needed && applies && !f.given:
			return fmt.Errorf("--operator %s needs %s", r.Operator, f.flag)
		}
	}
	return nil
}

// checkOutputs refuses files that cannot be written, or that would replace an input or one another.
func (r recoverCommand) checkOutputs() error {
	inputs := []string{r.Matrix, r.Measurements, r.Truth, r.Rows, r.Mask, r.Signs}
	if err := arrayio.CheckWritable(r.Output); err != nil {
		return badInput{err}
	}
	outputs := given([][2]string{{"output", r.Output}, {"trace", r.Trace}, {"json", r.JSON}})
	for i, output := range outputs {
		flag, path := output[0], output[1]
		if err := checkDistinct(path, inputs...); err != nil {
			return err
		}
		for _, other := range outputs[:i] {
			if sameFile(path, other[1]) {
				return badInput{fmt.Errorf("--%s and --%s are both the file %s", flag, other[0], path)}
			}
		}
		if i > 0 && holdsArrays(path) {
			return badInput{fmt.Errorf("--%s writes text, which would replace the data in %s; choose another name", flag, path)}
		}
		if _, err := os.Stat(filepath.Dir(path)); i > 0 && err != nil {
			return badInput{fmt.Errorf("--%s: %w", flag, err)}
		}
		if info, err := os.Stat(path); err == nil && info.IsDir() {
			return badInput{fmt.Errorf("--%s: %s is a folder; name a file", flag, path)}
		}
	}
	return nil
}

// holdsArrays reports a file that exists and, by its name, is a picture or an array in a binary format.
func holdsArrays(ref string) bool {
	path, _ := arrayio.Split(ref)
	_, err := os.Stat(path)
	return err == nil && (picture.IsImage(path) || slices.Contains([]string{".npy", ".npz", ".mat", ".mtx"}, strings.ToLower(filepath.Ext(path))))
}

// request says what to load. It starts the operator's program, which the caller must close.
func (r recoverCommand) request(ctx context.Context, c console, keys []config.Setting) (q measured.Request, err error) {
	q = measured.Request{
		Measurements: r.Measurements, Truth: r.Truth, Matrix: r.Matrix,
		GivenShape: r.Shape, ByColumns: r.Order == "column", Real: r.Real, Complex: r.Complex,
		Note: func(text string) { c.notef("note: %s", text) },
	}
	switch r.Operator {
	case "hadamard":
		q.Hadamard = &measured.Hadamard{Rows: r.Rows, Signs: r.Signs, Sequency: r.RowOrder == "sequency", ZeroOne: r.ZeroOne}
	case "fourier":
		q.Fourier = &measured.Fourier{Mask: r.Mask, Signs: r.Signs, Centred: r.Centred}
	case "command":
		program := struct {
			Run     []string `json:"run"`
			Dir     string   `json:"dir"`
			Timeout float64  `json:"timeout" in:"(0, 1e6]"`
		}{Run: r.Program}
		if first := r.Program[0]; len(r.Program) == 1 && strings.HasPrefix(first, "[") {
			keys = append(keys, config.Setting{Flag: "--run", Key: "operator.run", Value: first})
		} else if _, absent := os.Stat(first); absent != nil && strings.Contains(first, " ") {
			return q, badInput{fmt.Errorf(`--run: no shell splits %q into words; write a list, such as '["python3", "camera.py"]'`, first)}
		}
		if err := decodeKeys(keys, &program); err != nil {
			return q, badInput{err}
		}
		q.Programs, err = external.StartOperators(ctx, external.Settings{Run: program.Run, Dir: program.Dir, Timeout: time.Duration(program.Timeout * float64(time.Second))})
	}
	return q, err
}

// decodeKeys sets the fields of a struct from settings whose keys are PART.FIELD.
func decodeKeys(settings []config.Setting, dst any) (err error) {
	table := config.Table{}
	for _, s := range settings {
		_, key, _ := strings.Cut(strings.ToLower(s.Key), ".")
		if table[key], err = s.Entry(); err != nil {
			return err
		}
	}
	return table.Decode(dst)
}
