// Package normal has the moments of a Gaussian that is cut off at zero.
package normal

import "math"

const (
	// Below −tailStart, z + φ/Φ starts to lose digits, and tailTerms terms of its
	// continued fraction are right to rounding.
	tailStart = 6
	tailTerms = 24
)

// PositivePart returns φ(z)/Φ(z), and the mean and variance of N(z, 1) given
// that it is positive.
func PositivePart(z float64) (hazard, mean, variance float64) {
	if z > -tailStart {
		hazard = math.Sqrt(2/math.Pi) * math.Exp(-z*z/2) / math.Erfc(-z/math.Sqrt2)
		return hazard, z + hazard, 1 - hazard*(z+hazard)
	}
	// Laplace's fraction: φ/Φ = t + 1/(t + 2/(t + 3/…)), with t = −z.
	rest := 0.0
	for j := float64(tailTerms); j >= 2; j-- {
		rest = j / (rest - z)
	}
	mean = 1 / (rest - z)
	return mean - z, mean, mean * (rest - mean)
}

// CDF returns Φ(z).
func CDF(z float64) float64 { return math.Erfc(-z/math.Sqrt2) / 2 }

// LogCDF returns log Φ(z), which stays finite where Φ underflows.
func LogCDF(z float64) float64 {
	if z > -tailStart {
		return math.Log(CDF(z))
	}
	hazard, _, _ := PositivePart(z)
	return -z*z/2 - math.Log(hazard*math.Sqrt(2*math.Pi))
}
