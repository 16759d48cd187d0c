package spec

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/warmstart/warmstart/algos"
	"github.com/warmstart/warmstart/experiments/internal/catalog"
	"github.com/warmstart/warmstart/experiments/internal/config"
)

// A point of a sweep is a set of overrides, so resolving one is resolving the
// experiment again. Each part is kept for the points that agree on what it reads.
type memo struct {
	signals   map[[2]int][]*part[catalog.Signal] // by point and the operator's columns
	operators map[int]*part[catalog.Operator]
	channels  map[int]*part[catalog.Channel]
	methods   map[methodKey]*Method
}

type methodKey struct {
	curve         *Curve
	point, tuning int
	signal        catalog.Signal
	outline       algos.Outline
}

func remember[K comparable, V any](m *map[K]V, key K, resolve func() (V, error)) (V, error) {
	if known, ok := (*m)[key]; ok {
		return known, nil
	}
	if *m == nil {
		*m = map[K]V{}
	}
	value, err := resolve()
	(*m)[key] = value // an error ends the resolver
	return value, err
}

// The most that one experiment may ask for.
const (
	maxRuns       = 200_000
	maxIterations = 20_000_000 // over all of its runs
	tooMany       = "use fewer realizations, curves, images or swept values"
)

func (r *resolver) readCases() error {
	perProblem := 0.0
	for _, s := range r.Series {
		perProblem += s.Best.size() * float64(r.Realizations)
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

	r.Cases = make([]Case, 0, int(problems*perProblem)/r.Realizations)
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
					r.Cases = append(r.Cases, Case{r.Experiment, s, point, tuning, p, m})
				}
			}
		}
	}
	for _, c := range r.Curves {
		if err := c.Best.check(func(*Axis) string { return "the curve has no such key" }); err != nil {
			return err
		}
		c.name(r.methodsOf(c))
	}
	return r.Sweep.check(r.whyUnswept)
}

// atPoint tells at which point a setting that is not itself swept has failed.
func (r *resolver) atPoint(point int, err error) error {
	if point == 0 {
		return err
	}
	var written []any
	for _, a := range r.Sweep.Axes {
		written = append(written, fmt.Sprintf("%s=%v", a.Key, pick{a, a.Index(point)}.entry().Plain()))
	}
	return fmt.Errorf("%w (at the point %v)", err, written)
}

func (r *resolver) whyUnswept(a *Axis) string {
	if a.OfCurves() {
		return "every curve either sets its own or has none"
	}
	return fmt.Sprintf("a %s %s has none", cmp.Or(r.table[a.table].Get("kind").Word(), "swept"), a.table)
}

// methodsOf returns the distinct methods that a curve runs.
func (e *Experiment) methodsOf(c *Curve) (methods []*Method) {
	seen := map[*Method]bool{}
	for _, one := range e.Cases {
		if one.Series.Curve == c && !seen[one.Method] {
			seen[one.Method], methods = true, append(methods, one.Method)
		}
	}
	return methods
}

// entryOf returns one of the experiment's tables, which a swept kind may make needless.
func (r *resolver) entryOf(table string) config.Entry {
	return config.Entry{Value: r.table[table].Value, Place: cmp.Or(r.table[table].Place, r.at.Child(table))}
}

func (r *resolver) problemsAt(point int) ([]*Problem, error) {
	conditions, picks, t := Conditions{Iterations: 30, Seed: 1, SNR: 40}, picksAt(r.Sweep.Axes, "", point), config.Table{}
	for _, key := range config.Keys(&conditions) {
		if r.table.Has(key) {
			t[key] = r.table[key]
		}
	}
	for _, p := range picks {
		t[p.field] = p.entry()
	}
	if err := t.Decode(&conditions); err != nil {
		return nil, err
	}
	record(picks, func() config.Fields { return config.FieldsOf(&conditions) })

	operator, err := remember(&r.operators, r.Sweep.within(point, "operator"), func() (*part[catalog.Operator], error) {
		e, picks := lay(catalog.Operators, r.entryOf("operator"), picksAt(r.Sweep.Axes, "operator", point))
		o, err := r.env.Operator(e)
		if err != nil {
			return nil, err
		}
		return newPart(o, picks), nil
	})
	if err != nil {
		return nil, err
	}
	channel, err := remember(&r.channels, r.Sweep.within(point, "channel"), func() (*part[catalog.Channel], error) {
		e, picks := lay(catalog.Channels, r.entryOf("channel"), picksAt(r.Sweep.Axes, "channel", point))
		c, err := r.env.Channel(e)
		if err != nil {
			return nil, err
		}
		return newPart(c, picks), nil
	})
	if err != nil {
		return nil, err
	}
	columns := operator.settings.Columns()
	signals, err := remember(&r.signals, [2]int{r.Sweep.within(point, "signal"), columns}, func() ([]*part[catalog.Signal], error) {
		return r.signalsAt(point, columns)
	})
	if err != nil {
		return nil, err
	}
	set := make([]*Problem, len(signals))
	for i, signal := range signals {
		p := &Problem{
			Conditions: conditions, Signal: signal.settings, Operator: operator.settings, Channel: channel.settings,
			signal: signal.identity, operator: operator.identity, channel: channel.identity,
		}
		if err := r.fit(p, len(signals) > 1); err != nil {
			return nil, err
		}
		set[i] = p
	}
	return set, nil
}

// fit checks a problem's parts against each other.
func (r *resolver) fit(p *Problem, inSet bool) (err error) {
	if p.Fit, err = p.Operator.Fit(p.Shape()); err != nil {
		if inSet {
			err = fmt.Errorf("%s: %w", p.Signal, err)
		}
		return r.entryOf("operator").Place.Wrap(err)
	}
	if p.Fit.Note != "" {
		r.env.Notef("%s", p.Fit.Note)
	}
	if p.HasChannel() && p.Fit.Complex {
		return r.entryOf("channel").Place.Wrap(errComplexChannel)
	} else if p.HasChannel() && p.Fit.Uneven != "" {
		r.env.Notef("%s: a channel needs rows of like size, and this operator's differ; %s", r.Name, p.Fit.Uneven)
	}
	return nil
}

func (r *resolver) signalsAt(point, columns int) ([]*part[catalog.Signal], error) {
	e, picks := lay(catalog.Signals, r.entryOf("signal"), picksAt(r.Sweep.Axes, "signal", point))
	quick := true
	for _, key := range []string{"n", "size", "max_size"} {
		quick = quick && r.shrinks(e.Get(key)) && r.Sweep.Axis("signal."+key) == nil
	}
	signals, err := r.env.Signals(e, catalog.Room{Columns: columns, Quick: quick})
	if err != nil {
		return nil, err
	}
	record(picks, func() config.Fields { return settingsOfSet(signals) })
	var parts []*part[catalog.Signal]
	for _, s := range signals {
		if err := r.Metric.Suits(s.Traits()); err != nil {
			return nil, r.table["metric"].Place.Errorf("%s cannot score this signal (%s): %w", r.Metric.Name, s, err)
		}
		parts = append(parts, newPart(s, nil))
	}
	return parts, nil
}

func (r *resolver) methodAt(c *Curve, p *Problem, point, tuning int) (*Method, error) {
	outline := algos.Outline{M: max(p.Fit.Rows, 1), N: p.Shape().Len(), Iterations: p.Iterations, Orthogonal: p.Fit.Orthogonal, Channel: p.HasChannel()}
	return remember(&r.methods, methodKey{c, r.Sweep.within(point, "curve", "denoiser"), tuning, p.Signal, outline}, func() (*Method, error) {
		m := &Method{}
		e, picks := lay(catalog.Algorithms, c.entry, c.picks(r.Sweep, "curve", point, tuning))
		t, _ := e.Table()
		var err error
		if kind := catalog.Algorithms.KindOf(t); kind != nil {
			if m.Denoiser, err = r.denoiserAt(c, kind, p, point, tuning); err != nil {
				return nil, err
			}
		}
		outline.Differentiable = m.Denoiser != nil && m.Denoiser.Exact()
		if m.Algorithm, err = r.env.Algorithm(e, outline, curveKeys()...); err != nil {
			return nil, err
		}
		m.AsNoise = outline.Channel && !m.Algorithm.TakesChannel()
		c.follow(picks)
		record(picks, func() config.Fields { return catalog.Settings(m.Algorithm) })
		return m, t["predict"].Place.Wrap(m.identify(c, outline))
	})
}

// denoiserAt returns nil for an algorithm that goes without one.
func (r *resolver) denoiserAt(c *Curve, algorithm *catalog.Kind, p *Problem, point, tuning int) (catalog.Denoiser, error) {
	e, own := r.entryOf("denoiser"), c.entry.Get("denoiser")
	if algorithm.Denoising == catalog.NoDenoiser {
		if own.Value != nil && c.entry.Get("algorithm").Value != nil {
			return nil, own.Place.Errorf("%s takes no denoiser", algorithm.Name)
		}
		return nil, nil
	}
	if own.Value != nil {
		e = catalog.Denoisers.Merge(e, own)
	}
	e, picks := lay(catalog.Denoisers, e, c.picks(r.Sweep, "denoiser", point, tuning))
	if t, err := e.Table(); len(t) == 0 && err == nil {
		if algorithm.Denoising == catalog.MayDenoise {
			return nil, nil
		}
		return nil, r.at.Errorf(`"denoiser" is missing`)
	}
	d, err := r.env.Denoiser(e, p.Signal.Traits())
	if err != nil {
		return nil, err
	}
	c.follow(picks)
	record(picks, func() config.Fields { return catalog.Settings(d) })
	return d, nil
}

// settingsOfSet returns a set's settings, with the paths of all its members.
func settingsOfSet(signals []catalog.Signal) config.Fields {
	fields := catalog.Settings(signals[0])
	for _, s := range signals[1:] {
		for i, f := range catalog.Settings(s) {
			if paths, ok := f.Value.([]string); ok {
				fields[i].Value = append(slices.Clip(fields[i].Value.([]string)), paths...)
			}
		}
	}
	return fields
}
