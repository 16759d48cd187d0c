package nlm

import "context"

// tile denoises a rectangle of the image.
type tile struct {
	Config
	rows, cols int // of the rectangle in hand
	margin     int // pixels kept around it
	stride     int
	pixels     []float64
	num, den   []float64 // Σ weight·pixel and Σ weight, laid out like pixels
	columns    []float64 // squared differences, summed down a patch
	weights    []float64 // of a row of pairs
	decay      *decay
	ceiling    float64 // on a squared difference
}

func newTile(rows, cols int, c Config) *tile {
	t := &tile{Config: c, margin: c.Radius + c.Patch/2, decay: newDecay()}
	t.stride = cols + 2*t.margin
	n := (rows + 2*t.margin) * t.stride
	t.pixels, t.num, t.den = make([]float64, n), make([]float64, n), make([]float64, n)
	t.columns, t.weights = make([]float64, t.stride), make([]float64, t.stride)
	// One difference this large makes a weight negligible. A larger one would
	// change no weight, but leave its rounding error in the running sums.
	t.ceiling = float64(c.Patch*c.Patch) * (2 + (negligible+1)*c.Strength*c.Strength)
	return t
}

// at returns the index of a pixel, counted from the rectangle's corner.
func (t *tile) at(y, x int) int { return (y+t.margin)*t.stride + x + t.margin }

// load takes the rectangle whose corner is (top, left), times scale.
func (t *tile) load(src []float64, height, width, top, left int, scale float64) {
	t.rows, t.cols = min(tileSide, height-top), min(tileSide, width-left)
	for y := -t.margin; y < t.rows+t.margin; y++ {
		row := src[mirror(top+y, height)*width:]
		for x := -t.margin; x < t.cols+t.margin; x++ {
			i := t.at(y, x)
			t.pixels[i] = row[mirror(left+x, width)] * scale
			t.num[i], t.den[i] = t.pixels[i], 1
		}
	}
}

// mirror reflects i into 0…n−1.
func mirror(i, n int) int {
	i = max(i, -1-i) % (2 * n)
	return min(i, 2*n-1-i)
}

func (t *tile) store(dst []float64, width int, scale float64) {
	for y := range t.rows {
		for x := range t.cols {
			dst[y*width+x] = t.num[t.at(y, x)] / t.den[t.at(y, x)] * scale
		}
	}
}

// average sums over the displacements, or gives up if ctx is cancelled. Two
// pixels give each other the same weight, so half the displacements do.
func (t *tile) average(ctx context.Context) {
	for dy := 0; dy <= t.Radius; dy++ {
		for dx := -t.Radius; dx <= t.Radius && ctx.Err() == nil; dx++ {
			if dy > 0 || dx > 0 {
				t.exchange(dy, dx)
			}
		}
	}
}

// exchange adds to each other all pairs of pixels that are (dy, dx) apart and
// of which one at least is in the rectangle.
func (t *tile) exchange(dy, dx int) {
	half, apart := t.Patch/2, dy*t.stride+dx
	left, n := min(0, -dx), t.cols+max(dx, -dx)
	columns, weights := t.columns[:n+2*half], t.weights[:n]
	clear(columns)
	for y := -dy - half; y < -dy+half; y++ {
		t.addSquares(columns, t.at(y, left-half), apart, 1)
	}
	for y := -dy; y < t.rows; y++ {
		t.addSquares(columns, t.at(y+half, left-half), apart, 1)
		t.weigh(weights, columns)
		t.addWeighted(t.at(y, left), apart, weights)
		t.addWeighted(t.at(y, left)+apart, -apart, weights)
		t.addSquares(columns, t.at(y-half, left-half), apart, -1)
	}
}

// weigh sums columns across each patch, and turns the sums into weights.
func (t *tile) weigh(weights, columns []float64) {
	offset := 2 / (t.Strength * t.Strength)
	slope := offset / float64(2*t.Patch*t.Patch)
	sum := 0.0
	for _, c := range columns[:t.Patch-1] {
		sum += c
	}
	entering, leaving, decay := columns[t.Patch-1:][:len(weights)], columns[:len(weights)], t.decay
	for x := range weights {
		weights[x] = decay.at((sum+entering[x])*slope - offset)
		sum += entering[x] - leaving[x]
	}
}

// addWeighted adds the pixels from i+apart on to the sums from i on.
func (t *tile) addWeighted(i, apart int, weights []float64) {
	n := len(weights)
	pixels, num, den := t.pixels[i+apart:][:n], t.num[i:][:n], t.den[i:][:n]
	for x, w := range weights {
		num[x] += w * pixels[x]
		den[x] += w
	}
}

// addSquares adds sign times the squared differences of the pixels from i on
// and those from i+apart on.
func (t *tile) addSquares(dst []float64, i, apart int, sign float64) {
	a, b, ceiling := t.pixels[i:][:len(dst)], t.pixels[i+apart:][:len(dst)], t.ceiling
	for x := range dst {
		d := (a[x] - b[x]) * (a[x] - b[x])
		if d > ceiling {
			d = ceiling
		}
		dst[x] += sign * d
	}
}
