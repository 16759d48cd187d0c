package spec

import (
	"cmp"
	"fmt"
	"strings"

	"github.com/warmstart/warmstart/algos"
	"github.com/warmstart/warmstart/experiments/internal/catalog"
	"github.com/warmstart/warmstart/experiments/internal/config"
	"github.com/warmstart/warmstart/experiments/internal/list"
)

// A point of a sweep is a set of overrides, so resolving one is resolving the
// experiment again. Each part is kept for the points that agree on what it reads.
type partKey struct {
	table   string
	point   int // the first that agrees
	columns int // the operator's, which a signal reads too
}

type methodKey struct {
	curve         *Curve
	point, tuning int
	signal        catalog.Signal
	outline       algos.Outline
}

// The most that one experiment may ask for.
const (
	maxRuns       = 200_000
	maxIterations = 20_000_000 // over all of its runs
	tooMany       = "use fewer realizations, curves, images or swept values"
)

// readProblems resolves each point's problems. It stops as soon as they would make too many runs.
func (r *resolver) readProblems() error {
	perProblem := 0.0
	for _, s := range r.Series {
		perProblem += s.Best.size() * float64(max(r.Realizations, 1))
	}
	problems, iterations := r.Sweep.size(), 0.0
	for point := 0; problems*perProblem <= maxRuns && point < r.Sweep.Len(); point++ {
		set, err := r.problemsAt(point)
		if err != nil {
			return r.atPoint(point, err)
		}
		r.Problems = append(r.Problems, set)
		problems += float64(len(set) - 1)
		iterations += perProblem * float64(len(set)*set[0].Iterations)
	}
	if runs := problems * perProblem; runs > maxRuns {
		return r.at.Errorf("it asks for %.0f runs, and the limit is %d; %s", runs, maxRuns, tooMany)
	} else if iterations > maxIterations {
		return r.at.Errorf("it asks for %.0f iterations in all, and the limit is %d; %s", iterations, maxIterations, tooMany)
	}
	return nil
}

// readCases plans each series for each problem.
func (r *resolver) readCases() error {
	for point, set := range r.Problems {
		for _, p := range set {
			for _, s := range r.Series {
				for tuning := range s.Best.Len() {
					m, err := r.methodAt(s.Curve, p, point, tuning)
					if err != nil {
						return r.atPoint(point, err)
					}
					if p.Fit.Structured != "" && !m.Algorithm.Kind().Baseline {
						r.env.Notef("%s: message passing will do badly on %s: %s", r.Name, p.Operator, p.Fit.Structured)
					}
					c := Case{r.Experiment, s, point, tuning, p, m}
					if err := r.checkLimit(&c); err != nil {
						return r.atPoint(point, err)
					}
					r.Cases = append(r.Cases, c)
				}
			}
		}
	}
	for _, c := range r.Curves {
		if err := c.Best.check(func(*Axis) string { return "the curve has no such key" }); err != nil {
			return err
		}
		c.gatherRemarks(r.casesOf(c))
	}
	return r.Sweep.check(r.whyUnused)
}

// atPoint tells at which point a setting that is not itself swept has failed.
func (r *resolver) atPoint(point int, err error) error {
	if point == 0 {
		return err
	}
	written := list.Map(r.Sweep.Axes, func(a *Axis) string { return fmt.Sprintf("%s = %v", a.Key, pick{a, a.Index(point)}.entry().Plain()) })
	return fmt.Errorf("%w (at %s)", err, strings.Join(written, ", "))
}

func (r *resolver) whyUnused(a *Axis) string {
	if a.OfCurves() {
		return "every curve either sets its own, tunes it in best or has none"
	}
	return fmt.Sprintf("a %s %s has none", cmp.Or(r.table[a.table].Get("kind").Word(), "swept"), a.table)
}

// casesOf returns the cases of a curve.
func (e *Experiment) casesOf(curve *Curve) []Case {
	return list.Filter(e.Cases, func(c Case) bool { return c.Series.Curve == curve })
}

// entryOf returns one of the experiment's tables, which a swept kind may make needless.
func (r *resolver) entryOf(table string) config.Entry {
	return config.Entry{Value: r.table[table].Value, Place: cmp.Or(r.table[table].Place, r.at.Child(table))}
}
