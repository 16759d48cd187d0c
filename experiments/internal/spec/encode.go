package spec

import (
	"bytes"
	"encoding/json"
	"path/filepath"
	"reflect"
	"slices"

	"github.com/BurntSushi/toml"

	"github.com/warmstart/warmstart/experiments/internal/catalog"
	"github.com/warmstart/warmstart/experiments/internal/config"
	"github.com/warmstart/warmstart/experiments/internal/list"
)

// Resolved is an experiment's spec with all that is the same at every point
// written out. It resolves to the same runs with no flags.
type Resolved struct {
	// Own has the experiment's own keys, and Parts its tables, such as signal,
	// whose values are Fields in turn. All leave out what is swept.
	Own, Parts config.Fields
	Curves     []ResolvedCurve

	experiment *Experiment
}

// ResolvedCurve holds a curve's settings.
type ResolvedCurve struct{ Algorithm, Denoiser config.Fields }

// Resolved returns the experiment's settings.
func (e *Experiment) Resolved() Resolved {
	r := Resolved{experiment: e}

	var conditions, signals, operators, channels []config.Fields
	for _, set := range e.Problems { // whose members differ only in their signals
		conditions = append(conditions, config.FieldsOf(&set[0].Conditions))
		signals = append(signals, settingsOfSet(list.Map(set, func(p *Problem) catalog.Signal { return p.Signal })))
		operators, channels = append(operators, catalog.Settings(set[0].Operator)), append(channels, catalog.Settings(set[0].Channel))
	}
	r.Own = slices.Concat(config.FieldsOf(e), config.Fields{{Key: "metric", Value: e.Metric.Name}}, common(conditions, config.Entry{}, e.Sweep.Axes, ""))
	for i, all := range [][]config.Fields{signals, operators, channels} {
		name := []string{"signal", "operator", "channel"}[i]
		fields := common(all, e.table[name], e.Sweep.Axes, name)
		r.Parts = append(r.Parts, config.Field{Key: name, Value: fields, Omitted: !e.table.Has(name) && e.Sweep.Axis(name+".kind") == nil})
	}
	for _, c := range e.Curves {
		var algorithms, denoisers []config.Fields
		for _, m := range list.DistinctBy(e.casesOf(c), func(one Case) *Method { return one.Method }) {
			if algorithms = append(algorithms, catalog.Settings(m.Algorithm)); m.Denoiser != nil {
				denoisers = append(denoisers, catalog.Settings(m.Denoiser))
			}
		}
		given := catalog.Denoisers.Merge(e.table["denoiser"], c.entry.Get("denoiser"))
		r.Curves = append(r.Curves, ResolvedCurve{common(algorithms, c.entry, c.follows, "curve"), common(denoisers, given, c.follows, "denoiser")})
	}
	return r
}

// common returns the settings that no axis of the table sets, and that were
// either given or are the same in all that have them. The rest follow again
// from what is swept.
func common(all []config.Fields, given config.Entry, axes []*Axis, table string) (kept config.Fields) {
	varies := map[string]bool{}
	for _, a := range axes {
		varies[a.field] = varies[a.field] || a.table == table
	}
	for _, fields := range all {
		for _, f := range fields {
			switch i := slices.IndexFunc(kept, func(k config.Field) bool { return k.Key == f.Key }); {
			case i < 0:
				kept = append(kept, f)
			case given.Get(f.Key).Value == nil:
				varies[f.Key] = varies[f.Key] || !reflect.DeepEqual(kept[i].Value, f.Value)
			case kept[i].Omitted:
				kept[i] = f
			}
		}
	}
	return slices.DeleteFunc(kept, func(f config.Field) bool { return f.Omitted || varies[f.Key] })
}

// MarshalJSON writes the experiment's table, with its paths as they were found.
func (r Resolved) MarshalJSON() ([]byte, error) {
	return r.table(func(path string) string { return path }).MarshalJSON()
}

// table returns the experiment's table, with locate applied to each path.
func (r Resolved) table(locate func(string) string) config.Fields {
	e := r.experiment
	var curves []config.Fields
	for i, c := range e.Curves {
		denoiser := located(r.Curves[i].Denoiser, locate)
		curves = append(curves, slices.Concat(config.FieldsOf(c), located(r.Curves[i].Algorithm, locate), config.Fields{
			{Key: "denoiser", Value: denoiser, Omitted: len(denoiser) == 0},
			{Key: "best", Value: c.Best.table(locate), Omitted: c.Best.Axes == nil},
		}))
	}
	return slices.Concat(r.Own, located(r.Parts, locate), config.Fields{
		{Key: "sweep", Value: e.Sweep.table(locate), Omitted: e.Sweep.Axes == nil},
		{Key: "curve", Value: curves},
		{Key: "published", Value: e.Published, Omitted: e.Published == nil},
		{Key: "claim", Value: e.Claims, Omitted: e.Claims == nil},
	})
}

func (s Sweep) table(locate func(string) string) (t config.Fields) {
	for i, dim := range s.Dims {
		if i == 0 {
			t = config.Fields{{Key: "over", Value: dim[0].Key}}
		}
		var keys []string
		for _, a := range dim {
			values := make([]any, len(a.Values))
			for k, v := range a.Values {
				if values[k] = located(config.Fields{v.setting}, locate)[0].Value; v.setting.Omitted {
					values[k] = a.written.List()[k].Plain()
				}
			}
			t, keys = append(t, config.Field{Key: a.Key, Value: values}), append(keys, a.Key)
		}
		t = append(t, config.Field{Key: "together", Value: keys, Omitted: len(keys) == 1})
	}
	return t
}

// located returns the fields with locate applied to each path. A list of one path becomes that path.
func located(fields config.Fields, locate func(string) string) config.Fields {
	fields = slices.Clone(fields)
	for i, f := range fields {
		if inner, ok := f.Value.(config.Fields); ok {
			fields[i].Value = located(inner, locate)
		}
		if _, isPath := f.Tag.Lookup("path"); !isPath {
			continue
		}
		paths, isList := f.Value.([]string)
		if paths = slices.Clone(paths); !isList {
			paths = []string{f.Value.(string)}
		}
		for k := range paths {
			paths[k] = locate(paths[k])
		}
		if fields[i].Value = paths; len(paths) == 1 {
			fields[i].Value = paths[0]
		}
	}
	return fields
}

// Encode returns a spec that resolves to the same experiments, which come from
// one file, with no flags and from any folder.
func Encode(experiments []*Experiment) ([]byte, error) {
	here, err := filepath.Abs(".")
	if err != nil {
		return nil, err
	}
	named := map[string]config.Fields{}
	for _, e := range experiments {
		named[e.Name] = e.Resolved().table(func(path string) string {
			if filepath.IsAbs(path) {
				return path
			}
			return filepath.Join(here, path)
		})
	}
	// The structs' one set of tags is for JSON, so the TOML is made from that.
	text, err := json.Marshal(named)
	if err != nil {
		return nil, err
	}
	decoder := json.NewDecoder(bytes.NewReader(text))
	decoder.UseNumber()
	var generic map[string]any
	if err := decoder.Decode(&generic); err != nil {
		return nil, err
	}
	return toml.Marshal(map[string]any{"version": experiments[0].Version, "experiment": generic})
}
