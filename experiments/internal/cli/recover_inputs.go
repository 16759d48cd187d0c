package cli

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"os"
	"strconv"
	"strings"
	"time"

	"github.com/warmstart/warmstart/experiments/internal/config"
	"github.com/warmstart/warmstart/experiments/internal/external"
	"github.com/warmstart/warmstart/experiments/internal/layout"
	"github.com/warmstart/warmstart/experiments/internal/measured"
)

// shapeFlag is the value of --shape.
type shapeFlag struct {
	layout.Shape
	colour bool
}

// UnmarshalText reads "N", "HxW" or "HxWx3".
func (s *shapeFlag) UnmarshalText(text []byte) error {
	words := strings.Split(strings.NewReplacer("×", "x", "X", "x", ",", "x", " ", "").Replace(string(text)), "x")
	var sides [3]int
	for k, word := range words {
		side, err := strconv.ParseInt(word, 10, 32)
		if err != nil || side < 1 || k > 2 || k == 2 && side != 3 {
			return fmt.Errorf("want the height and the width, such as 64x96, or 64x96x3 for colour, or a vector's length, but found %q", text)
		}
		sides[k] = int(side)
	}
	*s = shapeFlag{layout.Shape{Height: sides[0], Width: sides[1]}, sides[2] == 3}
	return nil
}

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
	case r.MaxProducts != nil && *r.MaxProducts < 1:
		err = fmt.Errorf("--max-products %d: want at least 1, or leave it out", *r.MaxProducts)
	case r.NonNegative && r.Complex:
		err = errors.New("--non-negative is for a real x; it cannot go with --complex")
	case r.CentredImage && r.Intercept:
		err = errors.New("--intercept cannot go with --centred-image; leave that out, and apply fftshift to the result")
	case r.namesMethod() && (r.Inner != nil || keys.algorithm != nil):
		err = fmt.Errorf("--algorithm %s has no settings here; leave out --inner and --set algorithm.KEY", r.Algorithm)
	case keys.channel != nil && r.Channel == "":
		err = fmt.Errorf("--set %s needs --channel", keys.channel[0].Key)
	}
	return keys, cmp.Or(err,
		checkRange("--snr-db", r.SNR, -100, 200),
		checkRange("--inner", r.Inner, 1, 10000),
		checkRange("--iterations", r.Iterations, 1, 10000),
		checkRange("--max-seconds", r.MaxSeconds, 1e-3, 1e9),
		r.checkOperator(keys))
}

// checkRange refuses a flag's value that is NaN or outside [low, high]. A nil value was not given.
func checkRange[T int | float64](flag string, value *T, low, high T) error {
	if value == nil || low <= *value && *value <= high {
		return nil
	}
	return fmt.Errorf("%s %v is outside the allowed range, [%v, %v]", flag, *value, low, high)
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
		{"--centred-image", "fourier", r.CentredImage, false},
		{"--coils", "fourier", r.Coils != "", false},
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

// request says what to load. It starts the operator's program, which the caller must close.
func (r recoverCommand) request(ctx context.Context, c console, keys recoverKeys) (q measured.Request, err error) {
	q = measured.Request{
		Measurements: r.Measurements, Truth: r.Truth, RowNoiseFile: r.RowNoise, Matrix: r.Matrix,
		GivenShape: r.Shape.Shape, InColour: r.Shape.colour, ByColumns: r.Order == "column",
		Real: r.Real || r.NonNegative, Complex: r.Complex, CanDetect: r.canDetect(keys),
		Limited: r.MaxProducts != nil || r.MaxSeconds != nil,
		Note:    func(text string) { c.notef("note: %s", text) },
	}
	switch r.Operator {
	case "hadamard":
		q.Hadamard = &measured.Hadamard{Rows: r.Rows, Signs: r.Signs, Sequency: r.RowOrder == "sequency", ZeroOne: r.ZeroOne}
	case "fourier":
		q.Fourier = &measured.Fourier{Mask: r.Mask, Signs: r.Signs, Coils: r.Coils, Centred: r.Centred || r.CentredImage, CentredImage: r.CentredImage}
	case "command":
		q.Programs, err = r.startOperator(ctx, keys.operator)
	}
	return q, err
}

// startOperator starts the program that --run names.
func (r recoverCommand) startOperator(ctx context.Context, keys []config.Setting) (*external.Operators, error) {
	program := struct {
		Run     []string `json:"run"`
		Dir     string   `json:"dir"`
		Timeout float64  `json:"timeout" in:"(0, 1e6]"`
	}{Run: r.Program}
	if first := r.Program[0]; len(r.Program) == 1 && strings.HasPrefix(first, "[") {
		keys = append(keys, config.Setting{Flag: "--run", Key: "operator.run", Value: first})
	} else if _, absent := os.Stat(first); absent != nil && strings.Contains(first, " ") {
		return nil, badInput{fmt.Errorf(`--run: no shell splits %q into words; write a list, such as '["python3", "camera.py"]'`, first)}
	}
	if err := decodeKeys(keys, &program); err != nil {
		return nil, badInput{err}
	}
	return external.StartOperators(ctx, external.Settings{Run: program.Run, Dir: program.Dir, Timeout: time.Duration(program.Timeout * float64(time.Second))})
}

// canDetect reports whether one set of settings serves a real image and a complex
// one. A named algorithm is made for one of the two, and so is a prior.
func (r recoverCommand) canDetect(keys recoverKeys) bool {
	if r.Shape.colour || r.namesAlgorithm(keys) {
		return false
	}
	flags := r.denoiserFlags
	flags.Set = keys.denoiser
	d, _, err := flags.resolve(layout.Shape{Height: 64, Width: 64}, "fast", 255) // any image will do
	return err == nil && !d.Exact()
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
