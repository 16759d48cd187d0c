package measured

import (
	"fmt"
	"strconv"
	"strings"

	"github.com/warmstart/warmstart/experiments/internal/layout"
	"github.com/warmstart/warmstart/internal/base/process"
)

// Request holds the flags of recover that say what was measured, and how. The tag "for"
// names the operators that a flag belongs to, and "needed" marks one that they cannot do without.
type Request struct {
	Measurements string `required:"" placeholder:"Y" help:"The measurements: .npy, .npz:NAME, .mat:NAME, .mtx or delimited text. A table has a column for each problem."`

	Matrix       string   `group:"The operator" placeholder:"A" help:"The matrix, or a stack of patterns, in any of those formats."`
	Operator     string   `group:"The operator" enum:",hadamard,fourier,command" default:"" placeholder:"KIND" help:"In place of a matrix: hadamard, fourier or command."`
	Rows         string   `group:"The operator" for:"hadamard" needed:"" placeholder:"FILE" help:"hadamard: the rows that were measured, counted from 0."`
	RowOrder     string   `group:"The operator" for:"hadamard" enum:",natural,sequency" default:"" placeholder:"ORDER" help:"hadamard: natural (the default) or sequency."`
	ZeroOne      bool     `group:"The operator" for:"hadamard" help:"hadamard: the patterns have 0 in place of −1."`
	Mask         string   `group:"The operator" for:"fourier" needed:"" placeholder:"FILE" help:"fourier: 1 at each frequency that was measured. A single row or column is repeated to fill the shape."`
	Coils        string   `group:"The operator" for:"fourier" placeholder:"FILE" help:"fourier: the coils' sensitivity maps, C×H×W."`
	Centred      bool     `group:"The operator" for:"fourier" aliases:"centered" help:"fourier: the mask has been through fftshift."`
	CentredImage bool     `group:"The operator" for:"fourier" aliases:"centered-image" help:"fourier: y = fftshift(fft2(ifftshift(x))), as in BART, SigPy and fastMRI."`
	Signs        string   `group:"The operator" for:"hadamard or fourier" placeholder:"FILE" help:"hadamard, fourier: the signs that multiply x first."`
	Program      []string `group:"The operator" for:"command" needed:"" name:"run" sep:"none" placeholder:"WORD" help:"command: the program and its arguments, as one list or a flag for each."`

	GivenShape    ShapeFlag `group:"What is known" name:"shape" placeholder:"HxW" help:"The height and width of x, if it is an image; HxWx3 for colour; N for a vector's length."`
	Order         string    `group:"What is known" default:"row" enum:"row,column" placeholder:"ORDER" help:"How the image was flattened: row (the default) or column, as MATLAB does."`
	Real          bool      `group:"What is known" xor:"field" help:"x is real."`
	Complex       bool      `group:"What is known" xor:"field" help:"x is complex. By default x is complex if A or y is, unless it is an image that the data show to be real."`
	NonNegative   bool      `group:"What is known" help:"x is real, and has no negative entry."`
	NoiseVariance *float64  `group:"What is known" xor:"noise" in:"[0, 1e300]" placeholder:"V" help:"The noise's variance, as the mean of |w|². Default: learned."`
	SNR           *float64  `group:"What is known" xor:"noise" in:"[-100, 200]" name:"snr-db" placeholder:"S" help:"‖Ax‖²/‖w‖², in decibels."`
	RowNoiseFile  string    `group:"What is known" name:"row-noise" placeholder:"FILE" help:"The noise's standard deviation in each row, up to a common factor."`
	Intercept     bool      `group:"What is known" help:"y also holds an unknown constant."`
	Channel       string    `group:"What is known" placeholder:"KIND" help:"y has been through a converter: sign, quantize or clip."`
}

// Options is what the rest of the command tells Load.
type Options struct {
	// Truth names the file of the true x, if there is one.
	Truth string
	// Programs serves the operator "command".
	Programs *process.Pool
	// CanDetectReal says that the method can tell whether an image under a complex A is
	// real. If it cannot, an image of a given shape is taken to be real.
	CanDetectReal bool
	// Limited says that the user has limited products or time, so a program's operator must not be copied into a matrix.
	Limited bool
	// Note is told what had to be assumed.
	Note func(text string)
}

func (r Request) byColumns() bool { return r.Order == "column" }

// ShapeFlag is the value of --shape.
type ShapeFlag struct {
	layout.Shape
	Colour bool
}

// UnmarshalText reads "N", "HxW" or "HxWx3".
func (s *ShapeFlag) UnmarshalText(text []byte) error {
	words := strings.Split(strings.NewReplacer("×", "x", "X", "x", ",", "x", " ", "").Replace(string(text)), "x")
	var sides [3]int
	for k, word := range words {
		side, err := strconv.ParseInt(word, 10, 32)
		if err != nil || side < 1 || k > 2 || k == 2 && side != 3 {
			return fmt.Errorf("want the height and the width, such as 64x96, or 64x96x3 for colour, or a vector's length, but found %q", text)
		}
		sides[k] = int(side)
	}
	*s = ShapeFlag{layout.Shape{Height: sides[0], Width: sides[1]}, sides[2] == 3}
	return nil
}
