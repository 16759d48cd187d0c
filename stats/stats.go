// Package stats scores estimates, averages the scores over realizations, and
// judges claims about them.
package stats

import (
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"
)

// NMSE returns ‖estimate − truth‖²/‖truth‖². It panics if the lengths differ,
// and is not finite if truth is zero.
func NMSE(estimate, truth []float64) float64 {
	if len(estimate) != len(truth) {
		panic("stats: the estimate and the truth differ in length")
	}
	sum := 0.0
	for i, x := range truth {
		d := estimate[i] - x
		sum += d * d
	}
	return sum / floats.Dot(truth, truth)
}

// Decibels returns 10·log₁₀ of a ratio of powers.
func Decibels(ratio float64) float64 { return 10 * math.Log10(ratio) }

// Curve holds one method's NMSE, indexed by realization and then by iteration.
// The row of a realization that broke down ends there. Its methods only read
// it, so they are safe for concurrent use.
type Curve [][]float64

// Summary describes the realizations that are alive at one iteration.
type Summary struct {
	// DB is their mean NMSE, in decibels. It is NaN when none is alive.
	DB float64
	// LowDB and HighDB are Student's 95% interval for that mean, taken to
	// decibels by the delta method. They are NaN unless two are alive.
	LowDB, HighDB float64
	Alive         int
}

// At summarizes iteration t. The runs that broke down were the worst ones, so
// the mean is too kind unless all are Alive.
func (c Curve) At(t int) Summary {
	var alive []float64
	for _, row := range c {
		if t < len(row) {
			alive = append(alive, row[t])
		}
	}
	mean, half := interval(alive)
	db, spread := Decibels(mean), 10/math.Ln10*half/mean
	return Summary{DB: db, LowDB: db - spread, HighDB: db + spread, Alive: len(alive)}
}

// interval returns the mean and the half-width of its 95% interval.
func interval(values []float64) (mean, half float64) {
	n := float64(len(values))
	if n < 2 {
		return floats.Sum(values) / n, math.NaN()
	}
	mean, deviation := stat.MeanStdDev(values, nil)
	return mean, distuv.StudentsT{Sigma: 1, Nu: n - 1}.Quantile(0.975) * deviation / math.Sqrt(n)
}
