package spec

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/warmstart/warmstart/experiments/internal/catalog"
	"github.com/warmstart/warmstart/experiments/internal/config"
	"github.com/warmstart/warmstart/experiments/internal/list"
)

// Experiment is one experiment with every default filled in and its input
// files read. It is not changed after Resolve, so runs may share it.
type Experiment struct {
	Name    string
	Version int
	// Notes are remarks on the inputs, for the user.
	Notes []string
	// InputBytes is the memory of the inputs that no earlier experiment had read.
	InputBytes float64

	Title        string  `json:"title"`
	Width        float64 `json:"width,omitzero" in:"[2, 40]"`
	Height       float64 `json:"height,omitzero" in:"[2, 40]"`
	Realizations int     `json:"realizations" in:"[0, 100000]"`
	Average      string  `json:"average" of:"mean median"`
	SuccessDB    float64 `json:"success_db" in:"[-400, 100]"`
	Figure       Figure  `json:"figure"`

	Metric    *catalog.Metric
	Sweep     Sweep
	Curves    []*Curve
	Series    []*Series
	Published []*Published
	Claims    []Claim
	// Problems has each point's problems: one for each member of its set.
	Problems [][]*Problem
	// Cases is ordered by point, problem, series and tuning.
	Cases []Case

	table config.Table // as merged
}

func experimentKeys() []string {
	keys := slices.Concat(config.Keys(&Experiment{}), config.Keys(&Conditions{}), slices.Collect(maps.Keys(registries)))
	keys = append(keys, "metric", "sweep", "curve", "published", "claim")
	slices.Sort(keys)
	return keys
}

// Overrides are the changes that the command line makes to an experiment.
type Overrides struct {
	// Settings apply in order.
	Settings []config.Setting
	// Images, if there are any, replace the experiment's image. They may be folders.
	Images []string
	// Quick shrinks whatever is neither swept nor set by Settings.
	Quick bool
}

const quickRealizations = 4

// resolver holds what the parts of one experiment need to be resolved.
type resolver struct {
	*Experiment
	env   *catalog.Env
	at    config.Place
	quick bool
	// beforeFlags is the experiment's table before the flags were applied.
	beforeFlags config.Table
	// sweptAsWritten lists the swept keys in the order that the spec has them.
	sweptAsWritten []string
	// dropped holds the ids of the published curves that a flag has made meaningless.
	dropped []string
	memo    catalog.Memo
}

// Resolve checks the named experiment and reads its inputs.
func (f *File) Resolve(name string, o Overrides) (*Experiment, error) {
	i := indexFold(f.names, name)
	if i < 0 {
		return nil, fmt.Errorf("%s: %w", f.env.Source, config.Unknown("experiment", name, f.names))
	}
	own := f.experiments[strings.ToLower(name)]
	e := &Experiment{Name: f.names[i], Version: f.env.Version, Realizations: 10, Average: "mean", SuccessDB: -40}
	r := &resolver{Experiment: e, env: f.env, at: own.Place, quick: o.Quick, sweptAsWritten: slices.Concat(f.swept[strings.ToLower(name)], f.swept[""])}
	f.env.Notes, f.env.Bytes = nil, 0
	if err := r.readTable(f.defaults, own, o); err != nil {
		return nil, err
	}
	// The cheap checks come before the signals and matrices are read.
	for _, step := range []func() error{
		r.each("curve", r.addCurve), r.readFigure, r.each("published", r.addPublished),
		r.readProblems, r.readCases, r.each("claim", r.addClaim),
	} {
		if err := step(); err != nil {
			return nil, err
		}
	}
	e.Notes, e.InputBytes = f.env.Notes, f.env.Bytes
	return e, nil
}

// each returns the step that adds each table in the list under a key.
func (r *resolver) each(key string, add func(config.Entry, config.Table) error) func() error {
	return func() error {
		for _, e := range r.table[key].List() {
			t, err := e.Table()
			if err != nil {
				return err
			}
			if err := add(e, t); err != nil {
				return err
			}
		}
		return nil
	}
}

func (r *resolver) sweepOf(t config.Table) (Sweep, error) {
	return newSweep(t["sweep"], r.sweptAsWritten, t["curve"].List())
}

// readTable merges the experiment's levels, and reads the keys that no sweep can change.
func (r *resolver) readTable(defaults config.Table, own config.Entry, o Overrides) error {
	t, err := own.Spread(catalog.Parameters).Table()
	if err != nil {
		return err
	}
	t = merge(spread(defaults), t)
	r.beforeFlags = t
	for _, s := range o.Settings {
		if t, err = apply(t, s); err != nil {
			return err
		}
	}
	if len(o.Images) > 0 {
		if t, err = r.withImages(t, o.Images); err != nil {
			return err
		}
	}

	if err := t.Decode(r.Experiment, experimentKeys()...); err != nil {
		return err
	}
	sweep, _ := t["sweep"].Table()
	for _, key := range []string{"signal", "operator", "curve"} {
		if len(t[key].List()) == 0 && !byColumn(sweep).Has(key+".kind") {
			return r.at.Errorf("%q is missing", key)
		}
	}
	r.table = t
	if r.quickApplies(t["realizations"]) {
		r.Realizations = min(r.Realizations, quickRealizations)
	}
	if r.Metric, err = catalog.MetricNamed(t["metric"]); err != nil {
		return err
	}
	r.Sweep, err = r.sweepOf(t)
	return err
}

func (r *resolver) withImages(t config.Table, paths []string) (config.Table, error) {
	signal, _ := t["signal"].Table()
	if kind := catalog.Signals.KindOf(signal); kind != nil && !kind.Has("fallback") {
		return nil, fmt.Errorf("--image: the signal of %s is %s, not an image", r.Name, kind.Name)
	}
	at := config.Place{Source: "--image"}
	images := list.Map(paths, func(path string) config.Entry { return config.Entry{Value: path, Place: at} })
	if signal != nil {
		t = t.With(config.Table{"signal": {Value: signal.Without("name", "fallback").With(config.Table{"path": {Value: images, Place: at}}), Place: t["signal"].Place}})
	}
	return withoutSweepOf(t, "signal.path"), nil
}

// quickApplies reports whether Quick applies to the entries: a flag given outright beats it.
func (r *resolver) quickApplies(entries ...config.Entry) bool {
	return r.quick && !slices.ContainsFunc(entries, r.fromFlag)
}

func (r *resolver) fromFlag(e config.Entry) bool {
	return e.Value != nil && e.Place.Source != r.env.Source
}

// IsSet reports whether any point has several signals.
func (e *Experiment) IsSet() bool {
	return slices.ContainsFunc(e.Problems, func(set []*Problem) bool { return len(set) > 1 })
}

// Inputs lists the files that the experiment's numbers depend on, each once.
func (e *Experiment) Inputs() []catalog.Input {
	var inputs []catalog.Input
	for _, c := range e.Cases {
		for _, part := range c.Parts() {
			inputs = append(inputs, part.Inputs()...)
		}
	}
	return list.Distinct(inputs)
}
