package algos

import "context"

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

// variances finds v_q and v_h for the loop, which calls its methods in this order
// in each iteration. They are measured, guarded, or found through a channel.
type variances interface {
	// updateY sets the state's y and v_w, if they change between iterations.
	updateY()
	// samplingError returns the standard error of the next measurement of v_q, or
	// zero if the measurement is taken to be exact.
	samplingError() float64
	// findVQ returns v_q for the newest residual, and learns v_w if it is unknown.
	findVQ(ctx context.Context) (float64, error)
	// findVH returns v_h for the r that was made from a solution. The solution's
	// weights sum to c, and distance is ‖r − s‖²/N.
	findVH(solution Solution, c, distance float64) float64
	// report returns the step as the caller is to see it.
	report(step Step) Step
}

func (l Loop) newVariances(ctx context.Context, d *denoising) (variances, error) {
	s := d.state
	if l.Guard == 0 {
		noise, err := newNoiseLearner(ctx, s)
		return &measured{s, d, noise}, err
	}
	g, err := newGuard(ctx, d, l)
	if err != nil {
		return nil, err
	}
	if s.problem.Channel != nil {
		return newThroughChannel(g, l.Memoryless), nil
	}
	g.noise, err = newNoiseLearner(ctx, s)
	return g, err
}

// measured takes the variances as the residuals show them, as the paper does.
type measured struct {
	*State
	denoising *denoising
	noise     *noiseLearner // nil when v_w is given
}

func (*measured) updateY() {}

func (*measured) samplingError() float64 { return 0 }

func (m *measured) findVQ(ctx context.Context) (float64, error) {
	if m.noise != nil {
		if err := m.noise.update(ctx); err != nil {
			return 0, err
		}
	}
	vq := m.measureVQ()
	return vq, checkVariance(m.t, vq, VQNotPositive)
}

// measureVQ returns ‖z‖²/N − δv_w, after bringing all of Ψ up to date with v_w.
func (m *measured) measureVQ() float64 {
	m.residuals.offset = m.delta() * m.vw
	return m.residuals.vq()
}

func (m *measured) findVH(solution Solution, _, distance float64) float64 {
	m.denoising.robustVH = distance - m.residuals.vq()
	if solution.HasVH {
		return solution.VH
	}
	return distance - m.vq
}

func (*measured) report(step Step) Step { return step }
