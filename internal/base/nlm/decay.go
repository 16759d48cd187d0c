package nlm

import "math"

const (
	// negligible is the exponent from which a weight counts as zero: exp(−36)
	// is the rounding error of a pixel's own weight, 1.
	negligible = 36

	perUnit      = 32 // entries of the table
	fractionBits = 24
)

// decay is a table of exp(−x). math.Exp would take most of the denoiser's time.
type decay [negligible*perUnit + 1]float64

func newDecay() *decay {
	var d decay
	for i := range len(d) - 1 {
		d[i] = math.Exp(-float64(i) / perUnit)
	}
	return &d
}

// at returns exp(−max(x, 0)) to a relative 1e-7, for |x| < 1e10. It clamps x in
// fixed point, which needs no branch.
func (d *decay) at(x float64) float64 {
	k := min(max(int64(x*(perUnit<<fractionBits)), 0), negligible*perUnit<<fractionBits)
	f := float64(k&(1<<fractionBits-1)) / (perUnit << fractionBits)
	return d[k>>fractionBits] * (1 - f*(1-f*(0.5-f*(1.0/6))))
}
