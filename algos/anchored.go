package algos

import "context"

// anchored is the Polynomial divergence as the Quadrature correction and the guard use it.
//
// The quadratic behind Polynomial asks that r's error be as correlated with the
// next s as it was with this one. Once s has stopped moving every α satisfies
// that, so α drifts with the sampling error, and takes v_q to zero and below.
// Hence, while r is still, α comes from one Monte Carlo probe and is held until
// r has moved away from where it was probed.
//
// A guarded run also probes whenever the problem is too small, or too noisy, for
// the residuals to show α.
type anchored struct{}

// Squared distances between two values of r, per entry, in units of v_h.
const (
	stillBelow = 0.02 // from one iteration to the next
	staleAbove = 0.1  // from the last probe
)

// roughAbove is the relative error at which the polynomial's α is no longer used.
// Its errors add up over the iterations, and those of a probe do not.
const roughAbove = 0.05

func (anchored) values(m, n float64) float64 {
	return Polynomial{}.values(m, n) + MonteCarlo{}.values(m, n) + 2*n
}

func (anchored) start(d *denoising) estimator {
	polynomial := Polynomial{}.start(d)
	var (
		previous, anchor []float64
		probe            func(context.Context) (float64, error) // made on first use, since it holds three vectors
		held             float64
	)
	return func(ctx context.Context) (float64, error) {
		alpha, err := polynomial(ctx)
		still := previous != nil && meanSquareDistance(d.r, previous) < stillBelow*d.vh
		previous = append(previous[:0], d.r...)
		rough := d.guarded && !(d.vqError < roughAbove*alpha*d.vh)
		if err != nil || !still && !rough {
			return alpha, err
		}
		if probe == nil {
			probe = newProbe(d)
		}
		if anchor == nil || !still || meanSquareDistance(d.r, anchor) > staleAbove*d.vh {
			anchor = append(anchor[:0], d.r...)
			held, err = probe(ctx)
		}
		return held, err
	}
}
