package stats

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"
)

// Scale says how a metric is averaged, and which way is better.
type Scale int

// The scales.
const (
	// Ratio is an error such as NMSE, which is averaged and then put in decibels.
	Ratio Scale = iota
	// Loss is averaged as it is, and lower is better.
	Loss
	// Gain is averaged as it is, and higher is better.
	Gain
	// Success is 1 or 0. A run that has broken down counts as 0.
	Success
)

// Scores holds one method's values of a metric. Its methods only read it.
type Scores struct {
	// Runs is indexed as a [Curve] is. NaN is a value that is not known, and makes
	// the average at its iteration NaN.
	Runs [][]float64
	// Scale is zero for Ratio.
	Scale Scale
	// Decibels says that a Loss or a Gain is in decibels, for the text of verdicts.
	Decibels bool
	// Median takes the median and the quartiles, in place of the mean and its
	// interval. A share of successes is always a mean.
	Median bool
	// Exact says that Runs is one row without sampling error, such as a
	// published curve. It can be compared with any number of realizations.
	Exact bool
}

// Average describes the runs that are alive at one iteration.
type Average struct {
	// Value is NaN when none is alive. A Ratio is in decibels.
	Value float64
	// Low and High are NaN unless two runs count. They are the quartiles about
	// a median, and else a 95% interval: Wilson's for Success, and otherwise
	// Student's, which the delta method takes to decibels.
	Low, High float64
	Alive     int
	// Unreliable says that a few runs rule the mean of a Ratio, so that the
	// interval covers the true mean far less often than it should.
	Unreliable bool
}

// A mean this many times the median is set by a few bad runs. Recovered runs
// stay well under it, since their errors vary by a decibel or two.
const skewed = 2

// At averages iteration t.
func (s Scores) At(t int) Average {
	var values []float64
	for _, row := range s.Runs {
		if t < len(row) {
			values = append(values, row[t])
		}
	}
	a := Average{Alive: len(values)}
	mean, half := meanInterval(values)
	switch {
	case s.Scale == Success && !s.Exact:
		a.Value, a.Low, a.High = wilson(floats.Sum(values), float64(len(s.Runs)))
	case s.Median && a.Alive > 1 && !floats.HasNaN(values):
		slices.Sort(values)
		a.Value, a.Low, a.High = s.shown(quantile(values, 0.5)), s.shown(quantile(values, 0.25)), s.shown(quantile(values, 0.75))
	case s.Scale == Ratio:
		db, spread := Decibels(mean), 10/math.Ln10*half/mean
		a.Value, a.Low, a.High = db, db-spread, db+spread
		slices.Sort(values)
		// An interval that reaches below zero has no image in decibels.
		a.Unreliable = a.Alive > 1 && (half > mean || mean > skewed*quantile(values, 0.5))
	default:
		a.Value, a.Low, a.High = mean, mean-half, mean+half
	}
	return a
}

// shown returns a score as a figure has it.
func (s Scores) shown(v float64) float64 {
	if s.Scale == Ratio {
		return Decibels(v)
	}
	return v
}

// meanInterval returns the mean and the half-width of its 95% interval.
func meanInterval(values []float64) (mean, half float64) {
	n := float64(len(values))
	if n < 2 {
		return floats.Sum(values) / n, math.NaN()
	}
	mean, deviation := stat.MeanStdDev(values, nil)
	return mean, distuv.StudentsT{Sigma: 1, Nu: n - 1}.Quantile(0.975) * deviation / math.Sqrt(n)
}

// medianInterval returns the sign test's 95% interval for the median of sorted
// values. Fewer than six give none.
func medianInterval(sorted []float64) (low, high float64) {
	low, high = math.NaN(), math.NaN()
	below := distuv.Binomial{N: float64(len(sorted)), P: 0.5}
	for k := 0; k < len(sorted) && below.CDF(float64(k)) <= 0.025; k++ {
		low, high = sorted[k], sorted[len(sorted)-1-k]
	}
	return low, high
}

// quantile interpolates between sorted values as NumPy and R do, which
// stat.Quantile does not: its median of three is not the middle one.
func quantile(sorted []float64, p float64) float64 {
	whole, part := math.Modf(p * float64(len(sorted)-1))
	low, high := sorted[int(whole)], sorted[min(int(whole)+1, len(sorted)-1)]
	if part == 0 || low == high { // either may be infinite
		return low
	}
	return low + part*(high-low)
}

// wilson returns the share of successes with its 95% interval.
func wilson(successes, n float64) (share, low, high float64) {
	if share = successes / n; n < 2 {
		return share, math.NaN(), math.NaN()
	}
	z := distuv.UnitNormal.Quantile(0.975)
	centre, half := (successes+z*z/2)/(n+z*z), z/(n+z*z)*math.Sqrt(successes*(1-share)+z*z/4)
	return share, max(centre-half, 0), min(centre+half, 1)
}
