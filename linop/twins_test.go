package linop

import (
	"encoding/json"
	"os"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// A twin is a case of testdata/twins.py.
type twin struct {
	Kind          string
	Height, Width int
	Complex       Field
	Rows          []int
	Mask          []bool
	Patterns      [][]float64

	Signs, Matrix, X, Y []float64
}

func complexOf(parts []float64) []complex128 {
	values := make([]complex128, len(parts)/2)
	for i := range values {
		values[i] = complex(parts[2*i], parts[2*i+1])
	}
	return values
}

// operators returns those that should take c.X to c.Y.
func (c twin) operators() []Operator {
	switch c.Kind {
	case "hadamard", "sequency":
		if c.Kind == "sequency" {
			c.Rows = must(LowestSequencies(len(c.Y), c.Height, c.Width))
		}
		a := must(NewHadamard(c.Rows, len(c.X), c.Signs))
		return []Operator{Scale(a, 1/a.Gain())}
	case "fourier":
		s := FourierSettings{Height: c.Height, Width: c.Width, X: c.Complex, Mask: c.Mask, Signs: c.Signs}
		for _, p := range c.Patterns {
			s.Patterns = append(s.Patterns, complexOf(p))
		}
		a := must(NewFourier(s))
		return []Operator{Scale(a, 1/a.Gain())}
	case "matrix":
		m, values := len(c.Y)/2, complexOf(c.Matrix)
		entries := make([]ComplexEntry, len(values))
		for i, v := range values {
			entries[i] = ComplexEntry{i / c.Width, i % c.Width, v}
		}
		return []Operator{NewComplexDense(mat.NewCDense(m, c.Width, values), c.Complex), must(NewComplexSparse(m, c.Width, entries, c.Complex))}
	}
	return []Operator{must(NewBasis(c.Kind, c.Height, c.Width, c.Complex))}
}

func TestOperatorsEqualTheirNumPyTwins(t *testing.T) {
	var twins []twin
	if err := json.Unmarshal(must(os.ReadFile("testdata/twins.json")), &twins); err != nil || len(twins) == 0 {
		t.Fatal(len(twins), err)
	}
	for _, c := range twins {
		for _, a := range c.operators() {
			if got := applied(a, c.X); !floats.EqualApprox(got, c.Y, 1e-11) {
				t.Errorf("%s, %d×%d, complex %v: got %v, want %v", c.Kind, c.Height, c.Width, c.Complex, got, c.Y)
			}
		}
	}
}
