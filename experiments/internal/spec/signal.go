package spec

import (
	"cmp"
	"fmt"
	"math"
	"math/rand/v2"
	"path/filepath"

	"gonum.org/v1/gonum/floats"

	"github.com/warmstart/warmstart/internal/arrayio"
)

// Signal says what x is.
type Signal struct {
	Kind     string  `json:"kind"`
	Path     string  `json:"path,omitzero"`
	Name     string  `json:"name,omitzero"`
	Fallback string  `json:"fallback,omitzero"`
	Size     int     `json:"size,omitzero" in:"[8, 11585]"`
	N        int     `json:"n,omitzero" in:"[2, 1e9]"`
	Sparsity float64 `json:"sparsity,omitzero" in:"(0, 1]"`

	// Shape is that of x, and Digest identifies the file that it came from.
	Shape  Shape  `json:"-"`
	Digest string `json:"-"`
	values []float64
}

// Shape is the size of a signal. A vector has no Width.
type Shape struct{ Height, Width int }

// Len returns N.
func (s Shape) Len() int { return s.Height * max(s.Width, 1) }

// IsImage reports whether the signal has two dimensions.
func (s Shape) IsImage() bool { return s.Width > 0 }

// Draw returns x for one realization. The caller must not change it.
func (s Signal) Draw(rng *rand.Rand) []float64 {
	if s.values != nil {
		return s.values
	}
	x := make([]float64, s.N)
	for floats.Dot(x, x) == 0 { // a zero signal has no NMSE
		for i := range x {
			if rng.Float64() < s.Sparsity {
				x[i] = rng.NormFloat64() / math.Sqrt(s.Sparsity)
			}
		}
	}
	return x
}

// String describes the signal under a figure.
func (s Signal) String() string {
	name := cmp.Or(s.Name, filepath.Base(s.Path))
	switch {
	case s.values == nil:
		return fmt.Sprintf("Bernoulli-Gaussian signal, N = %d, sparsity %g", s.N, s.Sparsity)
	case s.Shape.IsImage():
		return fmt.Sprintf("Image '%s', %d×%d", name, s.Shape.Height, s.Shape.Width)
	}
	return fmt.Sprintf("Signal '%s', N = %d", name, s.Shape.Len())
}

func (r resolver) readSignal(experiment table) error {
	e, s := experiment["signal"], &r.Signal
	t, kind, err := pick(signals, e, "kind")
	if err != nil {
		return err
	}
	if r.overrides.Image != "" {
		if kind.Name != "image" {
			return fmt.Errorf("--image: the signal of %s is %s, not an image", r.Name, kind.Name)
		}
		t = t.without("name", "fallback").with(table{"path": {r.overrides.Image, place{source: "--image"}}})
	}
	if err := t.decode(s, append([]string{"kind"}, kind.Keys...)); err != nil {
		return err
	}
	s.Kind, s.Path = kind.Name, r.locate(s.Path, t["path"])
	switch kind.Name {
	case "image":
		err = r.loadImage(t)
	case "file":
		err = r.loadValues()
	default:
		return r.sizeSparse(t, e.place)
	}
	if err != nil {
		return cmp.Or(t["path"].place, e.place).errorf("%w", err)
	}
	if power := floats.Dot(s.values, s.values); !(power > 1e-100 && power < 1e100) {
		return e.place.errorf("%s: ‖x‖² is %g, so the NMSE is undefined", s, power)
	}
	return nil
}

func (r resolver) sizeSparse(t table, at place) error {
	s := &r.Signal
	if matrix := r.Operator.matrix; matrix != nil && s.N == 0 {
		_, s.N = matrix.Dims()
	} else if matrix == nil && r.shrinks(t["n"]) {
		s.N = min(s.N, quickN)
	}
	if s.N == 0 || s.Sparsity == 0 {
		return at.errorf("a bernoulli-gaussian signal needs n and sparsity")
	}
	if float64(s.N)*s.Sparsity < 1 {
		return at.errorf("n·sparsity is %g, so the signal would mostly be zero; make it at least 1", float64(s.N)*s.Sparsity)
	}
	s.Shape = Shape{Height: s.N}
	return nil
}

func (r resolver) loadValues() error {
	s := &r.Signal
	array, sum, err := r.readArray(s.Path, arrayio.Any)
	if err != nil {
		return err
	}
	s.Shape, s.Digest = ShapeOf(array), sum
	s.values, err = array.Dense()
	return err
}

// ShapeOf returns the shape of an array as a signal: one row or column is a vector.
func ShapeOf(a *arrayio.Array) Shape {
	if min(a.Rows, a.Cols) == 1 {
		return Shape{Height: a.Rows * a.Cols}
	}
	return Shape{a.Rows, a.Cols}
}
