package spec

import (
	"fmt"
	"slices"
	"strings"

	"github.com/warmstart/warmstart/experiments/internal/catalog"
	"github.com/warmstart/warmstart/experiments/internal/config"
)

// registries gives the registry of each table that names a kind.
var registries = map[string]*catalog.Registry{"signal": catalog.Signals, "operator": catalog.Operators, "channel": catalog.Channels, "denoiser": catalog.Denoisers}

// merge lays one level of an experiment, or of a curve, over another.
func merge(base, over config.Table) config.Table {
	out := base.With(over)
	for key, e := range over {
		if !over.Has(otherNoiseKey[key]) {
			delete(out, otherNoiseKey[key])
		}
		old, _ := base[key].Table()
		fresh, err := e.Table()
		switch {
		case err != nil: // no table; if it should be one, decoding says so
		case registries[key] != nil:
			out[key] = registries[key].Merge(base[key], e)
		case key == "figure":
			out[key] = config.Entry{Value: old.With(fresh), Place: e.Place}
		case key == "sweep" || key == "best":
			out[key] = config.Entry{Value: byColumn(old).With(byColumn(fresh)), Place: e.Place}
		}
	}
	return out
}

// spread gives a program's parameters dotted keys, like any other.
func spread(t config.Table) config.Table {
	t, _ = config.Entry{Value: t}.Spread(catalog.Parameters).Table()
	return t
}

// apply returns t with the setting made.
func apply(t config.Table, s config.Setting) (config.Table, error) {
	value, err := s.Entry()
	if err != nil {
		return nil, err
	}
	key := strings.ToLower(s.Key)
	if column := columnOf(key); slices.Contains(firstColumns, column) {
		// For these keys a list is short for a sweep.
		key = "sweep." + column
		if len(value.List()) == 1 {
			key, value = fullKey(column), value.List()[0]
		}
	}
	return set(t, key, value)
}

// set returns t with a dotted key set from the command line.
func set(t config.Table, key string, value config.Entry) (config.Table, error) {
	at, path := config.Place{Source: value.Place.Source}, strings.Split(key, ".")
	if catalog.Algorithms.Has(key) || key == "predict" {
		path = []string{"curve", key}
	}
	t = withoutSweepOf(withoutSweepOf(t, columnOf(key)), otherNoiseKey[strings.TrimPrefix(key, "sweep.")])
	if path[0] == "curve" && len(path) > 1 {
		return setCurves(t, path[1:], value, at)
	}
	return merge(t, spread(config.Nest(path, value, at))), nil
}

// withoutSweepOf ends any sweep of a key, which would otherwise hide a value set for it.
func withoutSweepOf(t config.Table, column string) config.Table {
	old, _ := t["sweep"].Table()
	sweep := byColumn(old)
	if !sweep.Has(column) {
		return t
	}
	delete(sweep, column)
	names := func(e config.Entry) bool { return columnOf(e.Word()) == column }
	if names(sweep["over"]) {
		delete(sweep, "over")
	}
	if together, ok := sweep["together"]; ok {
		sweep["together"] = config.Entry{Value: slices.DeleteFunc(slices.Clone(together.List()), names), Place: together.Place}
	}
	return t.With(config.Table{"sweep": {Value: sweep, Place: t["sweep"].Place}})
}

// setCurves sets ID.KEY on one curve, or KEY on every curve that has that key.
func setCurves(t config.Table, path []string, value config.Entry, at config.Place) (config.Table, error) {
	curves := slices.Clone(t["curve"].List())
	var ids []string
	matched := false
	for i, e := range curves {
		curve, err := e.Table()
		if err != nil {
			return nil, err
		}
		id, kind := strings.ToLower(idOf(curve)), catalog.Algorithms.KindOf(curve)
		ids = append(ids, id)
		target := path
		if rest, named := strings.CutPrefix(strings.Join(path, "."), id+"."); named {
			target = strings.Split(rest, ".")
		} else if key := path[0]; len(path) > 1 || kind != nil && key != "algorithm" && catalog.Algorithms.Has(key) && !kind.Has(key) {
			continue
		}
		if best, err := curve["best"].Table(); err == nil && best != nil { // a value that is set is no longer tuned
			curve = curve.With(config.Table{"best": {Value: byColumn(best).Without(strings.Join(target, ".")), Place: curve["best"].Place}})
		}
		curves[i].Value, matched = merge(curve, spread(config.Nest(target, value, at))), true
	}
	switch {
	case matched:
		return t.With(config.Table{"curve": {Value: curves, Place: t["curve"].Place}}), nil
	case len(path) > 1:
		return nil, at.Wrap(config.Unknown("curve", path[0], ids))
	}
	return nil, fmt.Errorf("%s: no curve has the key %q", at.Source, path[0])
}
