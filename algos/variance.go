package algos

// Variance chooses how v_q and v_h are estimated.
type Variance int

// The estimates. The zero value is VarianceGuarded, except with the paper's
// corrections: VarianceTheorem3 for [Moments] and VarianceRobust for [Recursion].
const (
	// VarianceRobust is v_h = ‖r − s‖²/N − v_q, with v_q = ‖z‖²/N − δv_w.
	VarianceRobust Variance = iota + 1
	// VarianceTheorem3 is the paper's closed form for v_h, which [Recursion] cannot give.
	VarianceTheorem3
	// VarianceGuarded is this package's and not the paper's. It is VarianceRobust
	// held to what theory allows, so that neither variance can reach zero, nor
	// α one. It serves [VAMP] and the [Quadrature] correction.
	VarianceGuarded
)

func (v Variance) check() error {
	if v < 0 || v > VarianceGuarded {
		return errorf("unknown Variance %d", v)
	}
	return nil
}
