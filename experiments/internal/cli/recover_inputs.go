package cli

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"slices"
	"strings"
	"time"

	"github.com/alecthomas/kong"

	"github.com/warmstart/warmstart/experiments/internal/config"
	"github.com/warmstart/warmstart/experiments/internal/external"
	"github.com/warmstart/warmstart/experiments/internal/layout"
	"github.com/warmstart/warmstart/internal/base/process"
)

// routeKeys hands each value of --set to the part that it is for.
func (r *recoverCommand) routeKeys() {
	var denoiserKeys []config.Setting
	parts := map[string]*[]config.Setting{"operator": &r.operatorKeys, "channel": &r.channelKeys, "algorithm": &r.algorithmKeys}
	for _, s := range r.Set {
		part, _, _ := strings.Cut(strings.ToLower(s.Key), ".")
		keys := cmp.Or(parts[part], &denoiserKeys)
		*keys = append(*keys, s)
	}
	r.Set = denoiserKeys
}

// checkFlags refuses flags that cannot go together.
func (r recoverCommand) checkFlags() error {
	switch {
	case r.NonNegative && r.Complex:
		return errors.New("--non-negative is for a real x; it cannot go with --complex")
	case r.CentredImage && r.Intercept:
		return errors.New("--intercept cannot go with --centred-image; leave that out, and apply fftshift to the result")
	case r.namesMethod() && (r.Inner > 0 || r.algorithmKeys != nil):
		return fmt.Errorf("--algorithm %s has no settings here; leave out --inner and --set algorithm.KEY", r.Algorithm)
	case r.operatorKeys != nil && r.Operator != "command":
		return errors.New("--set operator.KEY is for --operator command")
	case r.channelKeys != nil && r.Channel == "":
		return fmt.Errorf("--set %s needs --channel", r.channelKeys[0].Key)
	}
	return nil
}

// checkOperator refuses the flags of another operator than the one given, and asks for those that this one needs.
func (r recoverCommand) checkOperator(flags []*kong.Flag) error {
	if (r.Matrix == "") == (r.Operator == "") {
		return errors.New("give either --matrix, or --operator hadamard, fourier or command")
	}
	for _, flag := range flags {
		operators, isGiven := flag.Tag.Get("for"), !flag.Target.IsZero()
		switch applies := slices.Contains(strings.Fields(operators), r.Operator); {
		case isGiven && !applies && operators != "":
			return fmt.Errorf("--%s is for --operator %s", flag.Name, operators)
		case !isGiven && applies && flag.Tag.Has("needed"):
			return fmt.Errorf("--operator %s needs --%s", r.Operator, flag.Name)
		}
	}
	return nil
}

// startOperator starts the program that --run names.
func (r recoverCommand) startOperator(ctx context.Context) (*process.Pool, error) {
	program := struct {
		Run     []string `json:"run"`
		Dir     string   `json:"dir"`
		Timeout float64  `json:"timeout" in:"(0, 1e6]"`
	}{Run: r.Program}
	if first := r.Program[0]; len(r.Program) == 1 && strings.HasPrefix(first, "[") {
		r.operatorKeys = append(r.operatorKeys, config.Setting{Flag: "--run", Key: "operator.run", Value: first})
	} else if _, absent := os.Stat(first); absent != nil && strings.Contains(first, " ") {
		return nil, badInput{fmt.Errorf(`--run: no shell splits %q into words; write a list, such as '["python3", "camera.py"]'`, first)}
	}
	if err := decodeKeys(r.operatorKeys, &program); err != nil {
		return nil, badInput{err}
	}
	return external.StartOperators(ctx, process.Settings{Run: program.Run, Dir: program.Dir, Timeout: time.Duration(program.Timeout * float64(time.Second))})
}

// canDetectReal reports whether one set of settings serves a real image and a complex
// one. A named algorithm is made for one of the two, and so is a prior.
func (r recoverCommand) canDetectReal() bool {
	d, _, err := r.resolve(layout.Shape{Height: 64, Width: 64}, "fast", 255) // any image will do
	return err == nil && !d.Kind().Entrywise && !r.GivenShape.Colour && !r.namesAlgorithm()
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
