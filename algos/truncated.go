package algos

import "math"

// truncatedMoments returns the mean and the variance of a standard normal value
// that is known to lie between a and b, one of which may be infinite.
func truncatedMoments(a, b float64) (mean, variance float64) {
	if a+b < 0 { // mirror, so that a is the end nearer to zero
		mean, variance = truncatedMoments(-b, -a)
		return -mean, variance
	}
	// Below this width the formula cancels, and the density is as good as a straight line.
	const narrow = 1e-2
	if width, middle := b-a, (a+b)/2; width*max(middle, 1) < narrow {
		return middle * (1 - width*width/12), width * width / 12
	}
	// The mass and the densities at the ends, all over a common factor.
	var mass, atA, atB float64
	// Past this many σ, the factor is the density at a, which would soon underflow.
	const farTail = 20
	if a < farTail {
		mass, atA = math.Erfc(a/math.Sqrt2), math.Exp(-a*a/2)
		if b < math.MaxFloat64 {
			mass, atB = mass-math.Erfc(b/math.Sqrt2), math.Exp(-b*b/2)
		}
		mass *= math.SqrtPi / math.Sqrt2
	} else {
		atA, atB = 1, math.Exp((a-b)*(a+b)/2)
		mass = millsRatio(a) - atB*millsRatio(b)
	}
	mean = (atA - atB) / mass
	variance = 1 + (a-mean)*atA/mass
	if atB > 0 {
		variance -= (b - mean) * atB / mass
	}
	return mean, min(max(variance, 0), 1)
}

// millsRatio returns the normal tail beyond x over the density at x, by Laplace's
// continued fraction, of which ten terms are exact from x = 20 up.
func millsRatio(x float64) float64 {
	denominator := x
	for k := 10.0; k > 0; k-- {
		denominator = x + k/denominator
	}
	return 1 / denominator
}
