package spec

import (
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/warmstart/warmstart/experiments/internal/config"
)

// Where maps the keys of a sweep to some of their values, as text.
type Where map[string][]string

// Covers reports whether a point has one of the values of each key.
func (w Where) Covers(s Sweep, point int) bool {
	for key, values := range w {
		if a := s.Axis(key); a == nil || !slices.ContainsFunc(values, sameAs(a.At(point).Text)) {
			return false
		}
	}
	return true
}

// sameAs returns a test for the value that text names, in any spelling of a number.
func sameAs(text string) func(other string) bool {
	a, errA := strconv.ParseFloat(text, 64)
	return func(other string) bool {
		b, errB := strconv.ParseFloat(other, 64)
		return strings.EqualFold(text, other) || errA == nil && errB == nil && a == b
	}
}

func writtenText(e config.Entry) string {
	text, _ := textOf(config.Field{Value: e.Plain()}, e)
	return text
}

// readWhere lets pass a key or a value that the sweep lacks, since a flag may have narrowed it.
func (r *resolver) readWhere(e config.Entry) (Where, error) {
	t, err := e.Table()
	if len(t) == 0 {
		return nil, err
	}
	where, t := Where{}, byColumn(t)
	for _, key := range slices.Sorted(maps.Keys(t)) {
		if _, err := newAxis(key, t[key], r.table["curve"].List()); err != nil {
			return nil, err
		}
		axis, fixed := r.Sweep.Axis(key), config.Entry{Value: r.table}
		for name := range strings.SplitSeq(fullKey(key), ".") {
			fixed = fixed.Get(name)
		}
		for _, item := range t[key].List() {
			text := writtenText(item)
			where[key] = append(where[key], text)
			if axis != nil && !slices.ContainsFunc(axis.Values, func(v Value) bool { return sameAs(text)(v.Text) }) {
				r.env.Notef("%v", item.Place.Errorf("%s is not among the swept values", text))
			}
		}
		if axis == nil && fixed.Value != nil && slices.ContainsFunc(where[key], sameAs(writtenText(fixed))) {
			delete(where, key) // every point has that value
		}
	}
	return where, nil
}
