// Package measured reads a user's own measurements, and what made them, into the
// form that package recovery takes. Its errors name the file, the cause and the cure.
package measured

import (
	"cmp"
	"context"
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/warmstart/warmstart/experiments/internal/arrayio"
	"github.com/warmstart/warmstart/experiments/internal/external"
	"github.com/warmstart/warmstart/experiments/internal/layout"
	"github.com/warmstart/warmstart/experiments/internal/machine"
	"github.com/warmstart/warmstart/experiments/internal/matrix"
	"github.com/warmstart/warmstart/linop"
)

// Problem is what was read. Its images are flattened by rows.
type Problem struct {
	A linop.Operator
	// Ys has a vector for each problem of a batch, or for each colour. So has Truths, unless it is nil.
	Ys, Truths [][]float64
	Y          linop.Field
	// RowNoise is nil, or has a positive value for each row, of which a complex one counts once.
	RowNoise []float64
	// Shape is that of x, in one colour. DetectReal asks the method to decide from the data whether a complex image is real.
	Shape              layout.Shape
	Colour, DetectReal bool
	// Unseen lists the pixels that no coil sees.
	Unseen []int
	// Warnings are signs that the inputs are not what they were said to be.
	Warnings []string
	// Products counts those that it took to copy a program's operator into a matrix.
	Products int

	program *external.Operator
}

// A loader fills in a Problem from the files that a Request names.
type loader struct {
	Request
	Options
	*Problem
	y *arrayio.Array // dense
	// rowsOf splits an array that is laid out as y is into vectors that follow A's rows, or returns nil.
	rowsOf func(a *arrayio.Array, f linop.Field) [][]float64
}

// Load reads and checks all the inputs. An operator in another process serves until ctx is done.
func Load(ctx context.Context, r Request, o Options) (*Problem, error) {
	r.Real, r.Centred = r.Real || r.NonNegative, r.Centred || r.CentredImage
	l := &loader{Request: r, Options: o, Problem: &Problem{Shape: r.GivenShape.Shape, Colour: r.GivenShape.Colour}}
	for _, step := range []func() error{
		l.readMeasurements,
		func() error { return l.readOperator(ctx) },
		l.checkMeasurements,
		l.readRowNoise,
		l.readTruth,
	} {
		if err := step(); err != nil {
			return nil, err
		}
	}
	l.DetectReal = l.DetectReal && l.Shape.IsImage()
	return l.Problem, nil
}

// readOperator also settles the shape of x, and splits y into vectors.
func (l *loader) readOperator(ctx context.Context) error {
	switch l.Operator {
	case "hadamard":
		return l.readHadamard()
	case "fourier":
		return l.readFourier()
	case "command":
		return l.openProgram(ctx)
	}
	return l.readMatrix()
}

// Guard runs work that uses p.A, and returns the failure of a product in another process in place of its error.
func (p *Problem) Guard(ctx context.Context, work func(context.Context) error) error {
	if p.program == nil {
		return work(ctx)
	}
	return p.program.Guard(ctx, work)
}

func (l *loader) notef(format string, args ...any) { l.Note(fmt.Sprintf(format, args...)) }

func (l *loader) read(ref string, options arrayio.Options) (*arrayio.Array, error) {
	options.Require, options.Note = machine.Require, l.Note
	return options.Read(ref)
}

// readDense is read for an array that is needed in full. It prefers a vector if
// told to, which picks y from a file that also holds A, and reads "1,5" as one number.
func (l *loader) readDense(ref string, options arrayio.Options, preferVector bool) (a *arrayio.Array, err error) {
	var first error
	if preferVector {
		if a, first = l.read(ref, arrayio.Options{Want: arrayio.Vector, Complex: options.Complex, Dense: true}); first == nil {
			return a, nil
		}
	}
	options.Want, options.Dense = arrayio.Any, true
	if a, err = l.read(ref, options); err != nil {
		return nil, cmp.Or(first, err)
	}
	return a, nil
}

func (l *loader) readMeasurements() (err error) {
	l.y, err = l.readDense(l.Measurements, arrayio.Options{Complex: true, Layers: l.Operator == "fourier"}, true)
	return err
}

// realUnderComplexA reports whether x is real even if A is complex.
func (l *loader) realUnderComplexA() bool {
	return l.Real || !l.Complex && !l.CanDetectReal && l.GivenShape.IsImage()
}

// chooseFields decides which of x and y are complex.
func (l *loader) chooseFields(complexA bool) {
	if complexA {
		l.Shape.Complex = !l.realUnderComplexA()
		l.DetectReal = l.CanDetectReal && !l.Real && !l.Complex
		if !l.Shape.Complex && !l.Real && !l.Colour {
			l.notef("with this method the image is taken to be real; add --complex if it is not")
		}
	} else {
		l.Shape.Complex = l.Complex || l.y.Complex && !l.Real
	}
	l.Y = linop.Field(complexA || l.y.Complex || l.Shape.Complex)
	if l.Y == linop.Complex && !l.y.Complex {
		l.notef("%s is real, so the imaginary parts of y are taken as zero", l.Measurements)
	}
}

// takeMeasurements splits y into vectors of m entries. source tells an error's reader where m comes from.
func (l *loader) takeMeasurements(m int, source string) error {
	l.rowsOf = func(a *arrayio.Array, f linop.Field) [][]float64 { return vectorsOf(a, m, f) }
	return l.splitMeasurements(source)
}

func (l *loader) splitMeasurements(source string) error {
	if l.Ys = l.rowsOf(l.y, l.Y); l.Ys != nil {
		return nil
	}
	if isVector(l.y) {
		return fmt.Errorf("%s has %d values but %s", l.Measurements, l.y.Rows*l.y.Cols, source)
	}
	return fmt.Errorf("%s is %s but %s; give a column of measurements for each problem", l.Measurements, l.y.Size(), source)
}

func (l *loader) readRowNoise() error {
	if l.RowNoiseFile == "" {
		return nil
	}
	a, err := l.readDense(l.RowNoiseFile, arrayio.Options{Layers: true}, true)
	if err != nil {
		return err
	}
	all := l.rowsOf(a, linop.Real)
	if len(all) != 1 {
		return fmt.Errorf("%s is %s; want one standard deviation for each of the %d rows of A", l.RowNoiseFile, a.Size(), len(l.Ys[0])/l.Y.Parts())
	}
	l.RowNoise = all[0]
	if least := floats.Min(l.RowNoise); least <= 0 {
		return fmt.Errorf("%s holds %g; a standard deviation must be positive, so give an exact row a small one", l.RowNoiseFile, least)
	}
	return nil
}

// reserve refuses an m×n problem that would not fit in memory, before any of it is allocated.
func (l *loader) reserve(m, n int, matrixBytes float64) error {
	const copies = 3 // each result is held, copied into the output and encoded
	count := float64(len(l.Ys))
	rows, cols := m*l.Y.Parts(), n*l.Shape.Field().Parts()
	what := fmt.Sprintf("working with a %d×%d matrix", m, n)
	if count > 1 {
		what = fmt.Sprintf("a batch of %d problems of %d unknowns each", len(l.Ys), n)
	}
	err := machine.Require(matrixBytes+matrix.WorkingBytes(rows, cols)+8*count*(float64(rows)+copies*float64(cols)), what)
	if err != nil && count > 1 {
		return fmt.Errorf("%w; give fewer columns of %s at a time", err, l.Measurements)
	}
	return err
}

func (l *loader) checkMeasurements() error {
	var total, largest float64
	for _, y := range l.Ys {
		total += floats.Dot(y, y)
		largest = max(largest, floats.Norm(y, math.Inf(1)))
	}
	switch {
	case largest == 0:
		return fmt.Errorf("%s: ‖y‖² is 0, so there is nothing to recover", l.Measurements)
	case total == 0 || math.IsInf(total, 0):
		return fmt.Errorf("%s: values such as %g cannot be squared; give y in other units", l.Measurements, largest)
	case l.Colour && len(l.Ys) != 3:
		return fmt.Errorf("--shape %vx3 needs three columns of measurements, for red, green and blue, but %s has %d", l.Shape, l.Measurements, len(l.Ys))
	case l.Colour && l.Shape.Complex:
		return fmt.Errorf("a colour image cannot be complex; add --real, or give --shape %v for three complex images", l.Shape)
	}
	return nil
}
