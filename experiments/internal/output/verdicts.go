package output

import (
	"fmt"
	"math"
	"slices"

	"github.com/warmstart/warmstart/experiments/internal/spec"
	"github.com/warmstart/warmstart/stats"
)

// Verdict is the outcome of one claim.
type Verdict struct {
	Says    string        `json:"says"`
	Outcome stats.Outcome `json:"outcome"`
	Detail  string        `json:"detail"`
}

// severity orders the outcomes from best to worst.
var severity = []stats.Outcome{stats.Holds, stats.Unclear, stats.Fails}

// judge tests a claim at every point and iteration that it covers. The worst
// outcome decides, and the detail is that of the least favourable gap with that outcome.
func (r *Results) judge(c spec.Claim) Verdict {
	if last := r.experiment.Iterations - 1; c.At > last {
		return Verdict{c.Says, stats.Unclear, fmt.Sprintf("the claim is about t = %d, but the runs end at t = %d", c.At, last)}
	}
	var (
		worst       stats.Verdict
		widest      float64
		cases, held int
	)
	for p, point := range r.points {
		curve, other := r.find(p, c.Curve, false), r.find(p, c.Of, false)
		if c.Is == "predicted" {
			other = r.find(p, c.Curve, true)
		}
		for t := c.From; t <= c.At; t++ {
			v, gap := test(c, curve.nmse, other.nmse, t), 0.0
			if other.nmse != nil {
				if gap = curve.summaries[t].DB - other.summaries[t].DB; c.Is != "better" {
					gap = math.Abs(gap)
				}
			}
			if cases++; v.Outcome == stats.Holds {
				held++
			}
			if worse := slices.Index(severity, v.Outcome) - slices.Index(severity, worst.Outcome); worse > 0 || worse == 0 && gap > widest {
				if worst, widest = v, gap; len(point) > 0 {
					worst.Detail = point.Describe(r.axes) + ": " + v.Detail
				}
			}
		}
	}
	if cases > 1 {
		worst.Detail = fmt.Sprintf("holds in %d of %d cases; %s", held, cases, worst.Detail)
	}
	return Verdict{c.Says, worst.Outcome, worst.Detail}
}

func test(c spec.Claim, curve, other stats.Curve, t int) stats.Verdict {
	switch c.Is {
	case "better":
		return curve.Better(other, c.DB, t)
	case "breaks":
		return curve.Breaks(t)
	case "survives":
		return curve.Survives(t)
	}
	return curve.Within(other, c.DB, t)
}

// find returns a series' cell at a point, or an empty one.
func (r *Results) find(point int, id string, predicted bool) cell {
	for s, series := range r.series {
		if series.ID == id && series.Predicted == predicted {
			return r.cells[point][s]
		}
	}
	return cell{}
}
