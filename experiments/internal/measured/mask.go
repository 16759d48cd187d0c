package measured

import (
	"fmt"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/warmstart/warmstart/experiments/internal/arrayio"
	"github.com/warmstart/warmstart/experiments/internal/layout"
	"github.com/warmstart/warmstart/linop"
)

// readMaskAndCoils returns the whole mask, and the maps if there are any. They may settle the shape.
func (l *loader) readMaskAndCoils() (mask layout.Mask, maps [][]complex128, err error) {
	ref := l.Mask
	a, err := l.readDense(ref, arrayio.Options{}, false)
	if err != nil {
		return mask, nil, err
	}
	kept := floats.Max(a.Data)
	if i := slices.IndexFunc(a.Data, func(v float64) bool { return v != 0 && v != kept }); i >= 0 {
		return mask, nil, fmt.Errorf("%s holds both %g and %g; a mask is 0 where a frequency was not measured, and one other value where it was", ref, a.Data[i], kept)
	}
	if !isVector(a) {
		err = l.settleSides(a.Rows, a.Cols, fmt.Sprintf("%s is %s", ref, a.Size()))
	}
	if err == nil && l.Coils != "" {
		maps, err = l.readCoils()
	}
	if err == nil && isVector(a) {
		a, err = l.unfoldMask(a)
	}
	if err != nil {
		return mask, nil, err
	}
	if mask, err = layout.MaskOf(a, l.Centred); err != nil {
		return mask, nil, fmt.Errorf("%s: %w", ref, err)
	}
	return mask, maps, nil
}

// unfoldMask gives a vector x's shape. It is the whole mask, flattened, or else one row or column that is repeated.
func (l *loader) unfoldMask(a *arrayio.Array) (*arrayio.Array, error) {
	if l.Shape.Height == 0 && l.marksLinesOfY(a) {
		l.Shape.Height, l.Shape.Width = l.y.Rows, l.y.Cols
	}
	n, height, width := len(a.Data), l.Shape.Height, l.Shape.Width
	if n == l.Shape.Entries() || !l.Shape.IsImage() {
		err := l.settleShape(n, fmt.Sprintf("%s has %d values", l.Mask, n))
		if err == nil {
			l.toRowOrder(a.Data)
		}
		return layout.Shape{Height: l.Shape.Height, Width: width}.Array(a.Data), err
	}
	if n != height && n != width {
		return nil, fmt.Errorf("%s has %d values, but x is %v; want one for each of its %d pixels, or one row or column of them", l.Mask, n, l.Shape, l.Shape.Entries())
	}
	if a.Flat && height == width {
		l.notef("%s has one dimension, so it is taken as a row, as NumPy would broadcast it", l.Mask)
	}
	// A text file holds any vector as a column, so the length decides where it can.
	if n == width && (n != height || a.Rows == 1 || a.Flat) {
		return &arrayio.Array{Rows: height, Cols: width, Data: slices.Repeat(a.Data, height)}, nil
	}
	return (&arrayio.Array{Rows: width, Cols: height, Data: slices.Repeat(a.Data, width)}).Transposed(), nil
}

// marksLinesOfY reports whether y is the spectrum of one image, whose lines the
// vector marks. Otherwise a table y is a batch of spectra of vectors.
func (l *loader) marksLinesOfY(mask *arrayio.Array) bool {
	y, n := l.y, len(mask.Data)
	switch {
	case isVector(y) || y.Layers > 0 || y.Rows != n && y.Cols != n:
		return false
	case l.CentredImage:
		return true
	}
	// A batch would be in the columns of a square y, and those cannot be empty.
	columns := vectorsOf(y, y.Rows, linop.Complex)
	return y.Rows == y.Cols && slices.EqualFunc(columns, mask.Data, func(column []float64, mark float64) bool {
		return (floats.Norm(column, 1) == 0) == (mark == 0)
	}) && slices.Contains(mask.Data, 0)
}

// readCoils returns the sensitivity maps, and notes the pixels that none of them sees.
func (l *loader) readCoils() (maps [][]complex128, err error) {
	ref := l.Coils
	a, err := l.readDense(ref, arrayio.Options{Complex: true, Layers: true}, false)
	if err != nil {
		return nil, err
	}
	if l.Shape.Height == 0 { // there are fewer coils than pixels along a side
		l.Shape.Height, l.Shape.Width = a.Rows, a.Cols
		if a.Layers >= a.Rows {
			l.Shape.Height, l.Shape.Width = a.Cols, a.Layers
		}
	}
	images := imagesOf(a, l.Shape, false, linop.Complex)
	if images == nil {
		return nil, fmt.Errorf("%s is %s, but x has the shape %v; want a map of an image's shape for each coil, as C×H×W", ref, a.Size(), l.Shape)
	}
	for _, image := range images {
		sensitivity := make([]complex128, len(image)/2)
		for j := range sensitivity {
			sensitivity[j] = complex(image[2*j], image[2*j+1])
		}
		maps = append(maps, sensitivity)
	}
	for j := range l.Shape.Entries() {
		if !slices.ContainsFunc(maps, func(m []complex128) bool { return m[j] != 0 }) {
			l.Unseen = append(l.Unseen, j)
		}
	}
	if len(l.Unseen) == l.Shape.Entries() {
		return nil, fmt.Errorf("%s is zero everywhere, so the coils see nothing", ref)
	}
	return maps, nil
}
