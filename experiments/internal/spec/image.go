package spec

import (
	"cmp"
	"errors"
	"fmt"
	"io/fs"
	"os"

	"gonum.org/v1/gonum/floats"

	"github.com/warmstart/warmstart/internal/arrayio"
	"github.com/warmstart/warmstart/internal/picture"
)

func (r resolver) loadImage(t table) error {
	s := &r.Signal
	if (s.Path == "") == (s.Name == "") {
		return errors.New("an image needs a path or a name, and not both")
	}
	file, _ := arrayio.Split(s.Path)
	if _, err := os.Stat(file); s.Path != "" && s.Fallback != "" && errors.Is(err, fs.ErrNotExist) {
		r.Notes = append(r.Notes, fmt.Sprintf("%s is absent, so the bundled image '%s' is used", s.Path, s.Fallback))
		s.Path, s.Name = "", s.Fallback
	}
	s.Fallback = "" // the resolved spec names only the image that is used
	read := r.readImageFile
	if s.Name != "" {
		read = r.readBundled
	}
	image, err := read()
	if err != nil {
		return err
	}
	longest := max(image.Height, image.Width)
	if r.shrinks(t["size"]) && r.Operator.matrix == nil && cmp.Or(s.Size, longest) > quickSide {
		s.Size = quickSide
	}
	if s.Size > longest {
		r.Notes = append(r.Notes, fmt.Sprintf("%s enlarges the image from %d to %d pixels a side, as signal.size says", r.Name, longest, s.Size))
	}
	if s.Size != 0 && s.Size != longest {
		image = image.Fit(s.Size)
	}
	s.Shape, s.values = Shape{image.Height, image.Width}, image.Pix
	return nil
}

func (r resolver) readBundled() (picture.Grey, error) {
	data, ok := picture.Bundled(r.Signal.Name)
	if !ok {
		return picture.Grey{}, unknown("bundled image", r.Signal.Name, picture.BundledNames())
	}
	r.Signal.Digest = digest(data)
	image, _, err := picture.Decode(data)
	return image, err
}

// readImageFile returns a picture, or an array of numbers, on the scale 0…255.
func (r resolver) readImageFile() (picture.Grey, error) {
	s := &r.Signal
	array, sum, err := r.readArray(s.Path, arrayio.Matrix)
	if err != nil {
		return picture.Grey{}, err
	}
	pixels, err := array.Dense()
	if err != nil {
		return picture.Grey{}, err
	}
	if white := WhiteLevel(floats.Max(pixels)); white != 255 && !picture.IsImage(s.Path) {
		r.Notes = append(r.Notes, fmt.Sprintf("%s: the value %g is taken as white", s.Path, white))
		floats.Scale(255/white, pixels)
	}
	s.Digest = sum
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
