package catalog

import (
	"maps"
	"reflect"
	"slices"
	"strings"

	"github.com/warmstart/warmstart/algos"
	"github.com/warmstart/warmstart/experiments/internal/config"
	"github.com/warmstart/warmstart/experiments/internal/list"
)

// Kind describes one signal, operator, channel, denoiser or algorithm.
type Kind struct {
	Name, About string
	// Baseline marks an algorithm that assumes nothing of A.
	Baseline bool
	// Bound marks an algorithm that no real method can beat.
	Bound bool
	// Theory marks an algorithm that has a large-system limit, and no runs.
	Theory bool
	// NeedsIndependent marks an algorithm whose limit holds only where [Fit.Independent] is set.
	NeedsIndependent bool
	// Denoising says whether an algorithm takes a denoiser.
	Denoising Denoising
	// Entrywise marks a denoiser that treats each entry or coefficient alone, and so has a formula for its divergence.
	Entrywise bool
	// Workspace is the memory that a denoiser holds, in bytes for each value of x.
	Workspace float64
	// planner is the library's type for an algorithm that is a [method].
	planner algos.Planner
	// remark is what the reader of an algorithm's curve should always be told.
	remark string
	// keys lists those that a [method] has; any other kind has all of its struct's. A table must give the required ones.
	keys, required []string
	// alias maps names that people try, and no spelling would lead from, to advice.
	alias map[string]string
	// private lists the keys that another kind has in another sense, and so must not inherit.
	private []string
	// displaces maps a key to those that it replaces when it is set over them.
	displaces map[string][]string
	// defaults holds the settings before a table is decoded into a copy of them.
	// A row names their interface, so that the compiler checks their methods.
	defaults Part

	registry *Registry
}

// Has reports whether the kind has the key.
func (k *Kind) Has(key string) bool { return slices.Contains(k.keys, stem(key)) }

// Parameters is the table in which a program of the user's has keys of its own.
const Parameters = "parameters"

// stem returns the key itself, unless it is one of the Parameters.
func stem(key string) string {
	if strings.HasPrefix(key, Parameters+".") {
		return Parameters
	}
	return key
}

// Registry lists the kinds of one part of a run, such as all the operators.
type Registry struct {
	// Key is the key that names a kind.
	Key   string
	Kinds []*Kind
	keys  []string // of any kind
}

func newRegistry(key string, kinds []*Kind) *Registry {
	r := &Registry{Key: key, Kinds: kinds, keys: []string{key}}
	for _, k := range kinds {
		k.registry, k.defaults.base().kind = r, k
		if k.planner == nil {
			k.keys = config.Keys(k.defaults)
		}
		r.keys = list.Distinct(append(r.keys, k.keys...))
	}
	return r
}

// Has reports whether any kind has the key, or it is the registry's own.
func (r *Registry) Has(key string) bool { return slices.Contains(r.keys, stem(key)) }

// Keys lists the keys that Has accepts.
func (r *Registry) Keys() []string { return slices.Clone(r.keys) }

// KindOf returns the kind that a table names, or nil.
func (r *Registry) KindOf(t config.Table) *Kind {
	return list.Find(r.Kinds, func(k *Kind) bool { return k.Name == t[r.Key].Word() })
}

// Trim drops the keys of t that belong to other kinds than its own.
func (r *Registry) Trim(t config.Table) config.Table {
	k := r.KindOf(t)
	if k == nil {
		return t
	}
	return t.Where(func(key string) bool { return key == r.Key || !r.Has(key) || k.Has(key) })
}

// Merge lays one table over another, key by key. When over names another kind,
// the keys that only the old kind has are dropped.
func (r *Registry) Merge(base, over config.Entry) config.Entry {
	old, _ := base.Table()
	fresh, err := over.Table()
	if err != nil {
		return over // to be reported when it is decoded
	}
	if from, to := r.KindOf(old), r.KindOf(fresh); from != nil && to != nil && to != from {
		old = old.Where(func(key string) bool { return !from.Has(key) || to.Has(key) && !slices.Contains(from.private, key) })
	}
	merged := old.With(nil)
	for key := range fresh {
		r.Displace(merged, key)
	}
	maps.Copy(merged, fresh)
	return config.Entry{Value: merged, Place: over.Place}
}

// CheckInherited refuses a key that a sweep has carried from one kind's table to a kind that means something else by it.
func (r *Registry) CheckInherited(given, swept config.Entry) error {
	old, _ := given.Table()
	fresh, _ := swept.Table()
	from, to := r.KindOf(old), r.KindOf(fresh)
	if from == nil || to == nil || from == to {
		return nil
	}
	for _, key := range from.private {
		if fresh.Has(key) && fresh[key].Place == old[key].Place {
			return old[key].Place.Errorf("%s means something else by it than %s; sweep it together with the kind", to.Name, from.Name)
		}
	}
	return nil
}

// Displace removes from t the keys that one about to be set replaces.
func (r *Registry) Displace(t config.Table, key string) {
	for _, k := range r.Kinds {
		for _, other := range k.displaces[key] {
			delete(t, other)
		}
	}
}

// FromFlags returns the table that the settings make, in order. Errors call the
// whole of it --name, and its keys name.KEY, with or without that prefix in a setting.
func (r *Registry) FromFlags(name string, settings []config.Setting) (config.Entry, error) {
	var e config.Entry
	for _, s := range settings {
		key := strings.TrimPrefix(strings.ToLower(s.Key), name+".")
		s.Key = name + "." + key
		value, err := s.Entry()
		if err != nil {
			return e, err
		}
		e = r.Merge(e, config.Entry{Value: config.Table{key: value}})
	}
	e.Place = config.Place{Source: "--" + name}
	return e, nil
}

// decode returns the settings that e gives, and its table. The table
// may hold other keys too, which the caller reads.
func decode[T Part](r *Registry, e config.Entry, others ...string) (settings T, t config.Table, err error) {
	if t, err = e.Table(); err != nil {
		return settings, nil, err
	}
	k := r.KindOf(t)
	if k == nil {
		return settings, nil, r.whyNoKind(e, t, others)
	}
	for _, key := range r.keys[1:] {
		if r.Key != "kind" && t.Has(key) && !k.Has(key) {
			return settings, nil, t[key].Place.Errorf("%s has no such setting; its own are %s", k.Name, strings.Join(append(slices.Clip(k.keys), "revision"), ", "))
		}
	}
	others = append(slices.Clip(others), r.Key)
	if err := t.Where(func(key string) bool { return !k.Has(key) }).CheckKeys(slices.Concat(k.keys, others)); err != nil {
		return settings, nil, err
	}
	for _, key := range k.required {
		if !t.Has(key) {
			return settings, nil, e.Place.Errorf("%q is missing", key)
		}
	}
	fresh := reflect.New(reflect.TypeOf(k.defaults).Elem())
	fresh.Elem().Set(reflect.ValueOf(k.defaults).Elem())
	settings = fresh.Interface().(T)
	return settings, t, t.Decode(settings, others...)
}

func (r *Registry) whyNoKind(e config.Entry, t config.Table, others []string) error {
	var names []string
	for _, k := range r.Kinds {
		if advice, ok := k.alias[t[r.Key].Word()]; ok {
			return t[r.Key].Place.Errorf("unknown value %s; use %q, %s", t[r.Key].Describe(), k.Name, advice)
		}
		names = append(names, k.Name)
	}
	if t.Has(r.Key) {
		_, err := t[r.Key].Text(names)
		return err
	}
	// A misspelling is the likeliest reason for the key to be missing.
	if err := t.CheckKeys(append(r.Keys(), others...)); err != nil {
		return err
	}
	return e.Place.Errorf("%q is missing; it is one of %q", r.Key, names)
}
