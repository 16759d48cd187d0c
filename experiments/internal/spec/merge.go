package spec

import (
	"fmt"
	"slices"
	"strings"

	"github.com/BurntSushi/toml"
)

// Setting is one override from the command line.
type Setting struct {
	// Flag is what errors call it.
	Flag string
	// Key is a dotted path below an experiment. Value is TOML, or else plain text.
	Key, Value string
}

// merge lays one level of an experiment over another.
func merge(base, over table) table {
	out := base.with(over)
	for key, kinds := range map[string][]Kind{"signal": signals, "operator": operators, "denoiser": kindsOf(denoiserKinds), "sweep": nil} {
		if _, ok := over[key]; ok {
			out[key] = mergeKinded(base[key], over[key], kinds)
		}
	}
	return out
}

// mergeKinded merges two tables key by key. When over names another kind, the
// keys that only the old kind has are dropped.
func mergeKinded(base, over entry, kinds []Kind) entry {
	old, _ := base.table()
	fresh, err := over.table()
	if err != nil {
		return over // to be reported when it is decoded
	}
	from, _ := find(kinds, old["kind"].word())
	if to, ok := find(kinds, fresh["kind"].word()); ok && to.Name != from.Name {
		old = old.without(slices.DeleteFunc(slices.Clone(from.Keys), func(key string) bool {
			return to.has(key) && key != "threshold" && key != "radius" // which each denoiser means in its own way
		})...)
	}
	// An image is either a file or a bundled one.
	if _, ok := fresh["name"]; ok {
		old = old.without("path", "fallback")
	} else if _, ok := fresh["path"]; ok {
		old = old.without("name")
	}
	return entry{old.with(fresh), over.place}
}

// homes gives the place of each key that can be swept, when it is not.
var homes = map[string]string{"kappa": "operator.kappa", "delta": "operator.delta", "snr_db": "snr_db", "inner": "curve.inner"}

// apply returns t with the setting made.
func (s Setting) apply(t table) (table, error) {
	at := place{source: s.Flag}
	var parsed struct{ V any }
	if _, err := toml.Decode("v = "+s.Value, &parsed); err != nil {
		parsed.V = s.Value
	}
	if _, ok := parsed.V.(float64); ok {
		parsed.V = s.Value // a number reads as well from text, and text keeps its digits
	}
	value, err := newEntry(parsed.V, at.child(s.Key))
	if err != nil {
		return nil, err
	}
	key := strings.ToLower(s.Key)
	for name, home := range homes {
		if key != name && key != home {
			continue
		}
		sweep, _ := t["sweep"].table()
		if key = "sweep." + name; len(value.list()) == 1 {
			// One value ends any sweep of that key, which would otherwise hide it.
			key, value = home, value.list()[0]
			if sweep["over"].word() == name {
				sweep = sweep.without("over")
			}
			t = t.with(table{"sweep": {sweep.without(name), at}})
		}
		break
	}
	path := strings.Split(key, ".")
	if len(path) == 1 && slices.Contains(keysOf(&Method{}), key) && key != "revision" || key == "predict" {
		path = []string{"curve", key}
	}
	if path[0] == "curve" && len(path) > 1 {
		return setCurves(t, path[1:], value, at)
	}
	return merge(t, nest(path, value, at)), nil
}

// nest returns the table that holds value at path.
func nest(path []string, value entry, at place) table {
	if len(path) > 1 {
		value = entry{nest(path[1:], value, at.child(path[0])), at.child(path[0])}
	}
	return table{path[0]: value}
}

// setCurves sets ID.KEY on one curve, or KEY on every curve that has that key.
func setCurves(t table, path []string, value entry, at place) (table, error) {
	curves := slices.Clone(t["curve"].list())
	var ids []string
	matched := false
	for i, e := range curves {
		curve, err := e.table()
		if err != nil {
			return nil, err
		}
		id := curve["algorithm"].word()
		kind, _ := find(algorithms, id)
		if own, err := curve["id"].text(nil); err == nil {
			id = strings.ToLower(own)
		}
		ids = append(ids, id)
		target := path
		if rest, named := strings.CutPrefix(strings.Join(path, "."), id+"."); named {
			target = strings.Split(rest, ".")
		} else if len(path) > 1 || !kind.has(path[0]) && slices.Contains(warmKeys, path[0]) {
			continue
		}
		curves[i].value, matched = merge(curve, nest(target, value, at)), true
	}
	switch {
	case matched:
		return t.with(table{"curve": {curves, t["curve"].place}}), nil
	case len(path) > 1:
		return nil, at.errorf("%w", unknown("curve", path[0], ids))
	}
	return nil, fmt.Errorf("%s: no curve has the key %q", at.source, path[0])
}
