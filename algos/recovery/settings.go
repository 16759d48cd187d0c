package recovery

import (
	"cmp"
	"fmt"
	"slices"
	"time"

	"gonum.org/v1/gonum/floats"

	"github.com/warmstart/warmstart/algos"
	"github.com/warmstart/warmstart/denoisers"
	"github.com/warmstart/warmstart/internal/base/fault"
	"github.com/warmstart/warmstart/linop"
)

// Settings holds what is known of a problem. The zero value is for a real vector
// x of which nothing is known.
type Settings struct {
	// Height and Width, unless zero, say that x is an image, flattened by rows.
	Height, Width int
	// Colour says that the three vectors given to [RecoverAll] measure the red,
	// green and blue of one image.
	Colour bool
	// X and Y say which of x and y are complex, with their parts interleaved.
	X, Y linop.Field
	// DetectReal lets the data decide whether a complex image is in fact real.
	// If it is, [Result].Real says so.
	DetectReal bool
	// NonNegative says that x is real, and has no negative entry.
	NonNegative bool

	// NoiseVariance is that of each real value of w. SNR gives it instead as
	// ‖Ax‖²/‖w‖², not in decibels. If both are zero it is learned.
	NoiseVariance, SNR float64
	// RowNoise, unless nil, is the standard deviation of the noise in each row, up
	// to a common factor. A complex row counts once. NoiseVariance is then that of
	// a row whose RowNoise is 1.
	RowNoise []float64
	// Intercept says that y also holds an unknown constant.
	Intercept bool
	// Channel is the converter that Ax + w went through, or nil.
	Channel *algos.Channel

	// Method, unless empty, is used with no other tried.
	Method Method
	// Algorithm, unless nil, is used with no other tried.
	Algorithm algos.Algorithm
	// Denoiser, unless nil, makes the denoiser for one run, and rules out the
	// methods that would not use it. It is told the root mean square of x,
	// roughly, and how many goroutines the denoiser may use. It may be called
	// from several goroutines at once. A complex image's parts are denoised in turn,
	// unless the denoiser is [denoisers.Differentiable], as priors are. The default
	// is BM3D for an image, and else a prior that is learned.
	Denoiser func(size float64, workers int) (denoisers.Denoiser, error)
	// Iterations is the most that one run takes; it does not bound the lasso or ridge regression.
	// Zero means 200 for message passing, and 80 for the other methods.
	Iterations int

	// Workers is the number of goroutines that may work at once. Zero means 1. It
	// is passed to [linop.SetWorkers], unless A is a [linop.Dense], which others may be using.
	Workers int
	// MaxBytes, unless zero, is the memory that may go to factoring A. Where that is
	// too little, methods that need only products are used.
	MaxBytes float64
	// MaxProducts and MaxTime, unless zero, end the whole call after so many products by A
	// or Aᵀ, or so long. The result is then the best estimate so far, with a warning.
	MaxProducts int
	MaxTime     time.Duration

	// Progress, unless nil, is told now and then what is being done, and roughly
	// what share of the work is over. The calls do not overlap.
	Progress func(doing string, done float64)
	// Score, unless nil, rates the estimate for the y of the given index at each
	// iteration, for [Result].Trace alone. It may be called from several
	// goroutines at once, and must not keep x.
	Score func(index int, x []float64) float64
}

// Method names one of the methods that [Recover] may choose by itself.
type Method string

// The methods that can be asked for by name.
const (
	EP    Method = "ep"
	Ridge Method = "ridge"
	Lasso Method = "lasso"
)

const usualIterations = 200

func (s Settings) iterations() int { return cmp.Or(s.Iterations, usualIterations) }

func (s Settings) isImage() bool { return s.Height > 0 }

// noiseOfEnergy returns the NoiseVariance that gives so many values of w the given energy.
func (s Settings) noiseOfEnergy(energy float64, values int) float64 {
	if s.RowNoise != nil {
		energy /= meanSquare(s.RowNoise)
	}
	return energy / float64(values)
}

// traitsOf returns what an algorithm declares of itself, and what it refuses. A nil one declares nothing.
func traitsOf(a algos.Algorithm, o algos.Outline) (algos.Traits, error) {
	planner, ok := a.(algos.Planner)
	if !ok {
		return algos.Traits{}, nil
	}
	o.Differentiable, o.KnownGram = true, true
	plan, err := planner.Plan(o)
	return plan.Traits, err
}

// inputError is an ErrBadInput with a text of its own.
type inputError struct{ error }

func (inputError) Is(target error) bool { return target == ErrBadInput }

func (e inputError) Unwrap() error { return e.error }

func badInput(format string, args ...any) error {
	return errorf("%w", inputError{fault.Plain(errorf(format, args...))})
}

func (s Settings) check(a linop.Operator, ys [][]float64) error {
	if a == nil || len(ys) == 0 {
		return badInput("there is no operator, or no y")
	}
	m, n := a.Dims()
	traits, err := traitsOf(s.Algorithm, algos.Outline{M: m, N: n, Channel: s.Channel != nil})
	switch {
	case m < 1 || n < 1 || m%s.Y.Parts() != 0 || n%s.X.Parts() != 0:
		return badInput("A is %d×%d; it needs a row and a column at least, and two for each complex value", m, n)
	case (s.Height != 0 || s.Width != 0) && (s.Height < 1 || s.Width < 1 || s.Height > n || s.Width > n || s.Height*s.Width*s.X.Parts() != n):
		return badInput("a %d×%d image does not fit the %d columns of A", s.Height, s.Width, n/s.X.Parts())
	case s.Colour && (!s.isImage() || len(ys) != 3 || s.X == linop.Complex):
		return badInput("colour needs a real image's height and width, and three vectors y")
	case !isSize(s.NoiseVariance) || !isSize(s.SNR) || s.NoiseVariance > 0 && s.SNR > 0:
		return badInput("NoiseVariance is %v and SNR is %v; give one positive number at most", s.NoiseVariance, s.SNR)
	case s.Iterations < 0 || s.Workers < 0 || s.MaxProducts < 0 || s.MaxTime < 0:
		return badInput("none of Iterations, Workers, MaxProducts and MaxTime may be negative")
	case s.Intercept && m <= s.Y.Parts():
		return badInput("an intercept takes up the only measurement")
	case s.Channel != nil && (s.X == linop.Complex || s.Y == linop.Complex):
		return badInput("a channel is for real data, and these are complex")
	case s.Denoiser != nil && (traits.IgnoresDenoiser || s.Method == Ridge || s.Method == Lasso):
		return badInput("%s takes no denoiser; leave out one of the two", cmp.Or(traits.Name, string(s.Method)))
	case s.Channel != nil && s.Intercept:
		return badInput("an intercept cannot be fitted through a channel; add a column of ones to A")
	case s.Channel != nil && (s.RowNoise != nil || s.Method != ""):
		return badInput("a channel goes with neither a noise for each row nor the methods ep, ridge and lasso")
	case !slices.Contains([]Method{"", EP, Ridge, Lasso}, s.Method) || s.Method != "" && s.Algorithm != nil:
		return badInput("Method is %q; give ep, ridge or lasso, and then no Algorithm", s.Method)
	case s.NonNegative && s.X == linop.Complex:
		return badInput("a complex x cannot be non-negative; say that it is real")
	case s.RowNoise != nil && len(s.RowNoise)*s.Y.Parts() != m:
		return badInput("the noise is given for %d rows but A has %d", len(s.RowNoise), m/s.Y.Parts())
	case err != nil:
		return badInput("%w", err)
	}
	if i := slices.IndexFunc(s.RowNoise, func(sd float64) bool { return !(sd > 0 && isSize(sd) && isSize(1/sd)) }); i >= 0 {
		return badInput("the noise of row %d (from 0) is %v; want a positive number", i, s.RowNoise[i])
	}
	for k, y := range ys {
		name := "y"
		if len(ys) > 1 {
			name = fmt.Sprintf("y %d of %d", k+1, len(ys))
		}
		if len(y) != m {
			return badInput("%s has %d values but A is %d×%d", name, len(y), m, n)
		}
		if power := floats.Dot(y, y); !isSize(power) {
			return badInput("the squares of %s add up to %v; they must be finite", name, power)
		}
		if s.Channel == nil {
			continue
		}
		if err := s.Channel.Check(y); err != nil {
			return badInput("%w", err)
		}
	}
	return nil
}
