package spec

import (
	"cmp"
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/warmstart/warmstart/experiments/internal/catalog"
	"github.com/warmstart/warmstart/experiments/internal/config"
)

// Axis is a key that takes several values, in a sweep or in a curve's best.
type Axis struct {
	// Key is its name in tables.
	Key    string
	Values []Value

	// It sets the key field of a table: "signal", "denoiser" and so on, "curve",
	// or "" for the experiment's own. With a curve's id, it reaches that curve alone.
	table, field, curve string
	written             config.Entry
	stride              int // between points that differ by one step along it
}

// Value is one value of an Axis.
type Value struct {
	Text string
	// Number is NaN for a value that is none.
	Number float64

	setting config.Field // as some part has read it or, if none keeps it, as written
}

// firstColumns are the keys that come first among the axes, in this order.
var firstColumns = []string{"kappa", "delta", "snr_db", "inner"}

// columnOf returns the one name by which a swept key goes.
func columnOf(key string) string {
	key = strings.ToLower(key)
	if short := strings.TrimPrefix(key, "operator."); short == "kappa" || short == "delta" {
		return short
	} else if short := strings.TrimPrefix(key, "curve."); catalog.Algorithms.Has(short) {
		return short
	}
	return key
}

// fullKey returns the key that a column stands for, as --set names it.
func fullKey(column string) string {
	if column == "kappa" || column == "delta" {
		return "operator." + column
	}
	return column
}

// byColumn returns a sweep's table with one entry for each swept key.
func byColumn(t config.Table) config.Table {
	out, flat := config.Table{}, t.Flat()
	for _, key := range slices.Sorted(maps.Keys(flat)) {
		out[columnOf(key)] = flat[key]
	}
	return out
}

// sweepable lists the keys that can be swept, for an error to suggest one.
func sweepable() []string {
	keys := slices.Concat(config.Keys(&Conditions{}), catalog.Algorithms.Keys())
	for _, name := range slices.Sorted(maps.Keys(registries)) {
		for _, key := range registries[name].Keys() {
			keys = append(keys, columnOf(name+"."+key))
		}
	}
	return keys
}

// newAxis reads the list of a key, which is named by its column.
func newAxis(column string, e config.Entry, curves []config.Entry) (*Axis, error) {
	a, key := &Axis{Key: column, Values: make([]Value, len(e.List())), written: e}, fullKey(column)
	for _, c := range curves {
		t, _ := c.Table()
		id := strings.ToLower(idOf(t))
		if rest, ok := strings.CutPrefix(column, "curve."+id+"."); ok {
			a.curve, key = id, rest
		}
	}
	known := true
	switch table, field, _ := strings.Cut(key, "."); {
	case catalog.Algorithms.Has(key):
		a.table, a.field = "curve", key
	case registries[table] != nil && registries[table].Has(field):
		a.table, a.field = table, field
	default:
		a.field, known = key, slices.Contains(config.Keys(&Conditions{}), key)
	}
	switch {
	case !known && slices.Contains(slices.Concat(experimentKeys(), curveKeys()), key) && registries[key] == nil:
		return nil, e.Place.Errorf("%s cannot be swept, since it decides no run's numbers", key)
	case !known && registries[key] != nil:
		return nil, e.Place.Errorf("a whole table cannot be swept; sweep its keys, such as %s.kind", key)
	case !known:
		return nil, e.Place.Wrap(config.Unknown("key", column, sweepable()))
	case a.curve != "" && !a.OfCurves():
		return nil, e.Place.Errorf("all curves face the same %s, so sweep it for all", key)
	case len(a.Values) == 0:
		return nil, e.Place.Errorf("the list is empty")
	}
	return a, nil
}

// OfCurves reports whether the key is one of the methods, and not of the problem.
func (a *Axis) OfCurves() bool { return a.table == "curve" || a.table == "denoiser" }

// Index returns the place in Values of a point's value.
func (a *Axis) Index(point int) int { return point / a.stride % len(a.Values) }

// At returns a point's value.
func (a *Axis) At(point int) Value { return a.Values[a.Index(point)] }

// IsNumeric reports whether the values are numbers.
func (a *Axis) IsNumeric() bool {
	return !slices.ContainsFunc(a.Values, func(v Value) bool { return math.IsNaN(v.Number) })
}

var symbols = map[string]string{
	"kappa": "κ", "delta": "δ", "snr_db": "SNR (dB)", "noise_variance": "noise variance", "inner": "i", "lambda": "λ", "channel.bits": "bits",
	"signal.n": "N", "signal.sparsity": "sparsity", "operator.mean": "mean", "operator.correlation": "correlation",
}

// Symbol returns the key as a figure writes it.
func (a *Axis) Symbol() string { return cmp.Or(symbols[a.Key], a.Key) }

// names lists what the header of a user's table may call the key.
func (a *Axis) names() []string { return []string{a.Key, fullKey(a.Key), a.field, a.Symbol()} }

// Describe writes out a point's values on the given axes.
func Describe(axes []*Axis, point int) string {
	var parts []string
	for _, a := range axes {
		if text := a.At(point).Text; text != "" {
			parts = append(parts, a.Symbol()+" = "+text)
		}
	}
	return strings.Join(parts, ", ")
}

// check refuses an axis that reached no run, or cannot change one.
func (a *Axis) check(whyNot string) error {
	i := slices.IndexFunc(a.Values, func(v Value) bool { return v.setting.Key != "" })
	if i < 0 {
		return a.written.Place.Errorf("%s is swept, but %s", a.Key, whyNot)
	}
	if _, idle := a.Values[i].setting.Tag.Lookup("idle"); idle {
		return a.written.Place.Errorf("%s cannot be swept, since it decides no run's numbers", a.Key)
	}
	isFirst := sameAs(writtenText(a.written.List()[0]))
	if !slices.ContainsFunc(a.Values, func(v Value) bool { return !v.setting.Omitted }) &&
		slices.ContainsFunc(a.written.List(), func(e config.Entry) bool { return !isFirst(writtenText(e)) }) {
		return a.written.Place.Errorf("%s is swept, but another key of its table leaves it no effect", a.Key)
	}
	for k, e := range a.written.List() {
		v, written := &a.Values[k], config.Field{Key: a.field, Value: e.Plain()}
		if v.setting.Key == "" { // It moves together with a kind that lacks its key, so it was never read and has no text.
			_, v.Number = textOf(written, e)
		}
		if v.setting.Key == "" || v.setting.Omitted {
			v.setting = written
		}
	}
	return nil
}
