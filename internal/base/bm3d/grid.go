package bm3d

const (
	// vec is the number of float32 values in a vector register.
	vec = 8
	// lanes is the width of a strip, in cells of step×step pixels.
	lanes = 4 * vec
)

// grid is the geometry of an image and of its reference blocks.
type grid struct {
	height, width    int // of the caller's image
	rows, cols       int // after padding, so that the last reference blocks end on the edge
	stride           int
	step, radius     int
	refRows, refCols int
	span             int // cells that a block reaches into, along one axis
}

func newGrid(height, width, step, radius int) grid {
	g := grid{height: height, width: width, step: step, radius: radius, span: ceilDiv(Block, step)}
	g.refRows = ceilDiv(max(height-Block, 0), step) + 1
	g.refCols = ceilDiv(max(width-Block, 0), step) + 1
	g.rows = (g.refRows-1)*step + Block
	g.cols = (g.refCols-1)*step + Block
	// An odd number of cache lines keeps a column from falling into one cache set.
	g.stride = (ceilDiv(g.cols, 16) | 1) * 16
	return g
}

// strip is a run of columns of reference blocks, with the weighted sums that
// their groups add to the image.
type strip struct {
	firstRef, refs int
	left, width    int       // the columns of pixels that its groups can touch
	num, den       []float32 // Σ weight·estimate and Σ weight, width values a row
}

// sums returns row y of num and of den.
func (s *strip) sums(y int) (num, den []float32) {
	return s.num[y*s.width:][:s.width], s.den[y*s.width:][:s.width]
}

// cut divides the grid into strips.
func (g *grid) cut() []strip {
	var strips []strip
	most := lanes - (g.span - 1)
	for first := 0; first < g.refCols; first += most {
		s := strip{firstRef: first, refs: min(most, g.refCols-first)}
		s.left = max(first*g.step-g.radius, 0)
		s.width = min((first+s.refs-1)*g.step+g.radius+Block, g.cols) - s.left
		s.num = make([]float32, g.rows*s.width)
		s.den = make([]float32, (Block-1+g.rows)*s.width) // with room for the filter to work
		strips = append(strips, s)
	}
	return strips
}

func ceilDiv(a, b int) int { return (a + b - 1) / b }

func roundUp(a, b int) int { return ceilDiv(a, b) * b }
