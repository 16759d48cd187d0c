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

// Resolved returns the experiment's table, with all that is the same at every point
// written out. It resolves to the same runs with no flags. Its inner tables are Fields too.
// Relative paths are joined to dir, unless that is empty.
func (e *Experiment) Resolved(dir string) config.Fields {
	all := map[string][]config.Fields{} // each table's settings, at each point
	for _, set := range e.Problems {    // whose members differ only in their signals
		all[""] = append(all[""], config.FieldsOf(&set[0].Conditions))
		all["signal"] = append(all["signal"], settingsOfSet(list.Map(set, func(p *Problem) catalog.Signal { return p.Signal })))
		all["operator"] = append(all["operator"], catalog.Settings(set[0].Operator))
		all["channel"] = append(all["channel"], catalog.Settings(set[0].Channel))
	}
	t := append(config.FieldsOf(e).With("metric", e.Metric.Name), constantSettings(all[""], config.Entry{}, e.Sweep.Axes, "", dir)...)
	for _, name := range []string{"signal", "operator", "channel"} {
		if e.table.Has(name) || e.Sweep.Axis(name+".kind") != nil {
			t = append(t, config.Field{Key: name, Value: constantSettings(all[name], e.table[name], e.Sweep.Axes, name, dir)})
		}
	}
	curves := list.Map(e.Curves, func(c *Curve) config.Fields { return e.tableOf(c, dir) })
	return t.With("sweep", e.Sweep.table(dir)).With("curve", curves).With("published", e.Published).With("claim", e.Claims)
}

func (e *Experiment) tableOf(c *Curve, dir string) config.Fields {
	var algorithms, denoisers []config.Fields
	for _, m := range list.DistinctBy(e.casesOf(c), func(one Case) *Method { return one.Method }) {
		algorithms = append(algorithms, catalog.Settings(m.Algorithm))
		if m.Denoiser != nil {
			denoisers = append(denoisers, catalog.Settings(m.Denoiser))
		}
	}
	given := catalog.Denoisers.Merge(e.table["denoiser"], c.entry.Get("denoiser"))
	t := append(config.FieldsOf(c), constantSettings(algorithms, c.entry, c.follows, "curve", dir)...)
	return t.With("denoiser", constantSettings(denoisers, given, c.follows, "denoiser", dir)).With("best", c.Best.table(dir))
}

// constantSettings returns the settings that no axis of the table sets, and that were
// either given or are the same in all that have them. The rest follow again
// from what is swept.
func constantSettings(all []config.Fields, given config.Entry, axes []*Axis, table, dir string) (kept config.Fields) {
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
	kept = slices.DeleteFunc(kept, func(f config.Field) bool { return f.Omitted || varies[f.Key] })
	return list.Map(kept, func(f config.Field) config.Field { return withPathsFrom(f, dir) })
}

func (s Sweep) table(dir string) (t config.Fields) {
	for _, dim := range s.Dims {
		t = t.With("over", s.alongX())
		for _, a := range dim {
			t = t.With(a.Key, list.Map(a.Values, func(v Value) any { return withPathsFrom(v.setting, dir).Value }))
		}
		if len(dim) > 1 {
			t = t.With("together", list.Map(dim, func(a *Axis) string { return a.Key }))
		}
	}
	return t
}

// withPathsFrom joins a field's relative paths to dir. A list of one path becomes that path.
func withPathsFrom(f config.Field, dir string) config.Field {
	if _, isPath := f.Tag.Lookup("path"); !isPath {
		return f
	}
	paths, isList := f.Value.([]string)
	if !isList {
		paths = []string{f.Value.(string)}
	}
	paths = list.Map(paths, func(path string) string {
		if dir == "" || filepath.IsAbs(path) {
			return path
		}
		return filepath.Join(dir, path)
	})
	f.Value = paths
	if len(paths) == 1 {
		f.Value = paths[0]
	}
	return f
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
		named[e.Name] = e.Resolved(here)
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
