package picture

import (
	"math"
	"slices"
)

// Fit scales g, up or down, so that its longer side has exactly the given
// length. It keeps the aspect as nearly as whole pixels allow.
func (g Grey) Fit(longest int) Grey {
	long := max(g.Height, g.Width)
	side := func(n int) int { return max(1, (n*longest+long/2)/long) }
	return g.Resize(side(g.Height), side(g.Width))
}

// Resize returns a copy of g scaled to the given positive size.
//
// It uses the Catmull-Rom cubic, widened when shrinking so that nothing
// aliases, and clips the cubic's overshoot to the range of g. Unlike
// x/image/draw it does not round to integers, so a dim image keeps its detail.
func (g Grey) Resize(height, width int) Grey {
	if height == g.Height && width == g.Width {
		return Grey{Height: height, Width: width, Pix: slices.Clone(g.Pix)}
	}
	out := g.scaleRowsAndTranspose(width).scaleRowsAndTranspose(height)
	low, high := slices.Min(g.Pix), slices.Max(g.Pix)
	for i, v := range out.Pix {
		out.Pix[i] = min(max(v, low), high)
	}
	return out
}

func (g Grey) scaleRowsAndTranspose(width int) Grey {
	out := Grey{Height: width, Width: g.Height, Pix: make([]float64, width*g.Height)}
	step := float64(g.Width) / float64(width)
	stretch := max(step, 1)
	var weights []float64
	for x := range width {
		centre := (float64(x)+0.5)*step - 0.5
		first := max(0, int(math.Ceil(centre-2*stretch)))
		last := min(g.Width-1, int(math.Floor(centre+2*stretch)))
		weights = weights[:0]
		total := 0.0
		for i := first; i <= last; i++ {
			w := catmullRom(math.Abs(float64(i)-centre) / stretch)
			weights = append(weights, w)
			total += w
		}
		for y := range g.Height {
			sum := 0.0
			for i, v := range g.Pix[y*g.Width+first:][:len(weights)] {
				sum += weights[i] * v
			}
			out.Pix[x*g.Height+y] = sum / total
		}
	}
	return out
}

// catmullRom is the kernel at a distance t from 0 to 2.
func catmullRom(t float64) float64 {
	if t < 1 {
		return (1.5*t-2.5)*t*t + 1
	}
	return ((-0.5*t+2.5)*t-4)*t + 2
}
