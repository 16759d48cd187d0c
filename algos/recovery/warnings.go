package recovery

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"

	"github.com/warmstart/warmstart/algos/internal/ep"
	"github.com/warmstart/warmstart/linop"
)

func newWarning(kind string, cure Cure, format string, args ...any) Warning {
	return Warning{Kind: kind, Text: fmt.Sprintf(format, args...), Cure: cure}
}

func (e *estimate) warn(kind string, cure Cure, format string, args ...any) {
	e.warnings = append(e.warnings, newWarning(kind, cure, format, args...))
}

// examine adds what speaks against a result, whatever its method. Its residual on the job's rows is z.
func (p *problem) examine(r *Result, z []float64) {
	const advice = "the measurements are too few or too noisy, or x is not of the kind assumed"
	const nearlyAll = 0.9 // an image can be good though little of its weakest rows is predicted
	j, s := p.job, p.job.settings
	warn := func(kind string, cure Cure, format string, args ...any) {
		r.Warnings = append(r.Warnings, newWarning(kind, cure, format, args...))
	}
	// refute is for a fault of the model itself, under which the stated error means nothing.
	refute := func(kind string, cure Cure, text string) {
		warn(kind, cure, "%s", text)
		r.NMSE, r.AtMost = math.NaN(), false
	}
	switch {
	case r.HeldOut > nearlyAll && !(r.NMSE <= poor) && !r.AtMost:
		warn("useless", 0, "the estimate predicts almost nothing of rows that it was not given: y may be noise, or may not belong to this A, or %s", advice)
	case r.NMSE > poor && !r.AtMost:
		warn("large error", 0, "by its own estimate the error is %.0f%% of the signal's power: %s", 100*r.NMSE, advice)
	case math.IsNaN(r.NMSE) && p.asVector && r.HeldOut > poor:
		warn("poor predictions", 0, "the predictions of rows set aside miss %.0f%% of their power: %s", 100*r.HeldOut, advice)
	}

	if !s.isImage() {
		if text := j.blindSpots().ofVector(r.X, s.X.Parts()); text != "" {
			warn("undecided", 0, "%s", text)
		}
	} else if count := j.blindSpots().inHoles(s.Height, s.Width, s.X.Parts()); count > 0 {
		warn("unmeasured", 0, "%d pixels lie in regions that A does not measure, so their values are only a guess from their surroundings", count)
	}
	if !p.asVector && !j.seesMean() {
		refute("no mean", 0, "A does not measure the image's mean, so its level is arbitrary")
	}

	if s.Channel != nil && s.Channel.LosesScale() {
		warn("no scale", 0, "signs do not tell x's scale: only the direction of the estimate means anything")
	}
	isExact := squaredNorm(z) < leastNMSE*squaredNorm(p.y)
	if s.Channel != nil || isExact && (r.NMSE < poor || r.AtMost) {
		return
	}
	if text := signOfChannel(p.measured); text != "" && s.Y == linop.Real {
		refute("channel", CureChannel, text)
	} else if isExact {
		return
	} else if !s.Intercept && j.showsConstant(z) {
		refute("constant", CureIntercept, "y seems to hold a constant that Ax does not explain, such as a detector's offset or ambient light")
	} else if rows := j.wildRows(z); rows != nil && !s.isImage() {
		warn("wild rows", 0, "y is far from Ax in %s (from 0); leave such rows out, or give each row's noise", listRows(rows))
	}
}

// showsConstant reports whether a residual follows a constant, as far as a shift of x's mean could not.
func (j *job) showsConstant(z []float64) bool {
	// Chance gives so many standard deviations once in a hundred thousand times. A
	// constant that makes up less than that share of the residual does no harm.
	const deviations, leastShare = 4.4, 0.05
	return slices.ContainsFunc(j.constantsInY(), func(trace []float64) bool {
		whole := squaredNorm(trace)
		for _, response := range j.constants {
			removeAlong(trace, response)
		}
		along, energy := math.Abs(floats.Dot(trace, z)), squaredNorm(trace)
		return energy > singleRounding*whole && along*along > leastShare*energy*squaredNorm(z) &&
			along > deviations*floats.Norm(floats.MulTo(trace, trace, z), 2)
	})
}

// wildRows returns the user's rows whose residuals are far beyond the others, if those hold most of its energy.
func (j *job) wildRows(z []float64) (rows []int) {
	const deviations, perMedian = 6, 1.48 // a Gaussian's standard deviation over its median size
	sizes, wild := make([]float64, len(z)), 0.0
	for i, v := range z {
		sizes[i] = math.Abs(v)
	}
	limit := deviations * perMedian * ep.Median(sizes)
	for i, size := range sizes {
		if size > limit {
			rows, wild = append(rows, j.rows.original(i)/j.settings.Y.Parts()), wild+size*size
		}
	}
	if wild < squaredNorm(z)/2 {
		return nil
	}
	return slices.Compact(rows)
}

// listRows returns a text such as "rows 17, 230 and 411".
func listRows(rows []int) string {
	const most = 8
	var names []string
	for _, row := range rows[:min(len(rows), most)] {
		names = append(names, fmt.Sprint(row))
	}
	if len(rows) > most {
		names = append(names, fmt.Sprintf("%d more", len(rows)-most))
	}
	if len(names) == 1 {
		return "row " + names[0]
	}
	return "rows " + strings.Join(names[:len(names)-1], ", ") + " and " + names[len(names)-1]
}

// signOfChannel says what in y looks like the work of a converter, if anything does.
func signOfChannel(y []float64) string {
	const (
		// With more levels than fewLevels, a quantizer's error is as good as noise.
		fewLevels, rowsPerLevel = 16, 4
		// Real numbers are never equal by chance, and the largest counts seldom are.
		leastPile, leastPileShare = 4, 0.005
	)
	sorted := slices.Sorted(slices.Values(y))
	levels := slices.Compact(slices.Clone(sorted))
	switch {
	case len(levels) == 1:
		return ""
	case len(levels) <= fewLevels && len(y) >= rowsPerLevel*max(len(levels), leastPile):
		return fmt.Sprintf("y takes only %d values, as if it had been quantized", len(levels))
	}
	count := func(v float64) int {
		from, _ := slices.BinarySearch(sorted, v)
		to, _ := slices.BinarySearch(sorted, math.Nextafter(v, math.Inf(1)))
		return to - from
	}
	// Zeros pile up by themselves where neither A nor x is ever negative.
	for _, end := range [][2]float64{{levels[len(levels)-1], levels[len(levels)-2]}, {levels[0], levels[1]}} {
		if pile := count(end[0]); end[0] != 0 && pile >= leastPile*count(end[1]) && float64(pile) >= leastPileShare*float64(len(y)) {
			return fmt.Sprintf("%d of y's values pile up at its extreme, %g, as if it had been clipped", pile, end[0])
		}
	}
	return ""
}
