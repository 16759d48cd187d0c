package spec

import (
	"cmp"
	"errors"
	"fmt"
	"io/fs"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"

	"github.com/warmstart/warmstart/experiments/internal/arrayio"
	"github.com/warmstart/warmstart/experiments/internal/picture"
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

func (r resolver) loadImage(t table) error {
	s := &r.Signal
	data, err := r.imageBytes()
	if err != nil {
		return err
	}
	image, err := r.decodeImage(data)
	if err != nil {
		return err
	}
	longest := max(image.Height, image.Width)
	if r.shrinks(t["size"]) && r.Operator.matrix == nil && cmp.Or(s.Size, longest) > quickSide {
		s.Size = quickSide
	}
	if s.Size != 0 && s.Size != longest {
		image = image.Fit(s.Size)
	}
	s.Shape, s.values, s.Digest = Shape{image.Height, image.Width}, image.Pix, digest(data)
	return nil
}

// decodeImage returns the image on the scale 0…255, from a picture or from an array.
func (r resolver) decodeImage(data []byte) (picture.Grey, error) {
	path := r.Signal.Path
	if ext := strings.ToLower(filepath.Ext(path)); !slices.Contains([]string{".npy", ".npz", ".mat", ".mtx", ".csv", ".tsv", ".txt", ".dat"}, ext) {
		image, note, err := picture.Decode(data)
		if err != nil {
			return image, fmt.Errorf("%s: %w", path, err)
		}
		if note != "" {
			r.Notes = append(r.Notes, path+": "+note)
		}
		return image, nil
	}
	array, _, err := r.readArray(path, arrayio.Matrix)
	if err != nil {
		return picture.Grey{}, err
	}
	pixels, err := array.Dense()
	if err != nil {
		return picture.Grey{}, err
	}
	if white := WhiteLevel(floats.Max(pixels)); white != 255 {
		r.Notes = append(r.Notes, fmt.Sprintf("%s: the value %g is taken as white", path, white))
		floats.Scale(255/white, pixels)
	}
	return picture.Grey{Height: array.Rows, Width: array.Cols, Pix: pixels}, nil
}

// WhiteLevel guesses the scale of an image in a file of numbers, from its
// brightest value: that of floats, of 8 bits or of 16 bits.
func WhiteLevel(brightest float64) float64 {
	for _, white := range []float64{1, 255, 65535} {
		if brightest <= 1.5*white {
			return white
		}
	}
	return brightest
}

// imageBytes reads the file or the bundled image, and leaves only the one used in the signal.
func (r resolver) imageBytes() ([]byte, error) {
	s := &r.Signal
	if (s.Path == "") == (s.Name == "") {
		return nil, errors.New("an image needs a path or a name, and not both")
	}
	fallback := s.Fallback
	s.Fallback = ""
	if s.Path != "" {
		data, err := os.ReadFile(s.Path)
		if fallback == "" || !errors.Is(err, fs.ErrNotExist) {
			return data, err
		}
		r.Notes = append(r.Notes, fmt.Sprintf("%s is absent, so the bundled image '%s' is used", s.Path, fallback))
		s.Path, s.Name = "", fallback
	}
	data, ok := picture.Bundled(s.Name)
	if !ok {
		return nil, unknown("bundled image", s.Name, picture.BundledNames())
	}
	return data, nil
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
