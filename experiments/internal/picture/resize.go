package picture

import (
	"math"
	"slices"

	"golang.org/x/image/draw"
)

// Fit scales a grey image, up or down, so that its longer side has exactly the given
// length. It keeps the aspect as nearly as whole pixels allow.
func (m Image) Fit(longest int) Image {
	long := max(m.Height, m.Width)
	side := func(n int) int { return max(1, (n*longest+long/2)/long) }
	return m.Resize(side(m.Height), side(m.Width))
}

// Resize returns a copy of a grey image, scaled to the given positive size.
//
// It uses the Catmull-Rom cubic, widened when shrinking so that nothing
// aliases, and clips the cubic's overshoot to the range of m. Unlike the
// scalers of x/image/draw it does not round to integers, so a dim image keeps its detail.
func (m Image) Resize(height, width int) Image {
	if height == m.Height && width == m.Width {
		return Image{Height: height, Width: width, Pix: slices.Clone(m.Pix)}
	}
	out := m.scaleRowsAndTranspose(width).scaleRowsAndTranspose(height)
	low, high := slices.Min(m.Pix), slices.Max(m.Pix)
	for i, v := range out.Pix {
		out.Pix[i] = min(max(v, low), high)
	}
	return out
}

func (m Image) scaleRowsAndTranspose(width int) Image {
	out := Image{Height: width, Width: m.Height, Pix: make([]float64, width*m.Height)}
	step := float64(m.Width) / float64(width)
	stretch := max(step, 1)
	var weights []float64
	for x := range width {
		centre := (float64(x)+0.5)*step - 0.5
		first := max(0, int(math.Ceil(centre-2*stretch)))
		last := min(m.Width-1, int(math.Floor(centre+2*stretch)))
		weights = weights[:0]
		total := 0.0
		for i := first; i <= last; i++ {
			w := draw.CatmullRom.At(math.Abs(float64(i)-centre) / stretch)
			weights = append(weights, w)
			total += w
		}
		for y := range m.Height {
			sum := 0.0
			for i, v := range m.Pix[y*m.Width+first:][:len(weights)] {
				sum += weights[i] * v
			}
			out.Pix[x*m.Height+y] = sum / total
		}
	}
	return out
}
