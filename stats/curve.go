package stats

// Curve holds one method's NMSE, indexed by realization and then by iteration.
// The row of a realization that broke down ends there. Its methods only read
// it, so they are safe for concurrent use. [Scores] does the same for any metric.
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
	a := Scores{Runs: c}.At(t)
	return Summary{DB: a.Value, LowDB: a.Low, HighDB: a.High, Alive: a.Alive}
}

// Within judges whether c is within db decibels of other at iteration t, as
// [Scores.Within] does.
func (c Curve) Within(other Curve, db float64, t int) Verdict {
	return Scores{Runs: c}.Within(Scores{Runs: other}, db, t)
}

// Better judges whether c's error is lower than other's by more than db
// decibels at iteration t, as [Scores.Better] does.
func (c Curve) Better(other Curve, db float64, t int) Verdict {
	return Scores{Runs: c}.Better(Scores{Runs: other}, db, t)
}
