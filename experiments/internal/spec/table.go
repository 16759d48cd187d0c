package spec

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/agnivade/levenshtein"
)

// table is a TOML table whose keys are in lower case, and whose values remember
// where they were written. Errors can so name the right place after the
// defaults, the experiment and the flags have been merged.
type table map[string]entry

// entry holds a table, a list of entries, or one of the TOML library's scalars.
type entry struct {
	value any
	place place
}

// place is where a value came from: a file and a key's path, or a flag.
type place struct{ source, path string }

func (p place) child(key string) place {
	if p.path != "" {
		key = p.path + "." + key
	}
	return place{p.source, key}
}

func (p place) parent() place {
	return place{p.source, p.path[:max(strings.LastIndexByte(p.path, '.'), 0)]}
}

// item counts from 1, as people do.
func (p place) item(i int) place { return place{p.source, fmt.Sprintf("%s[%d]", p.path, i+1)} }

func (p place) errorf(format string, args ...any) error {
	if p.path == "" || p.source == "--"+p.path {
		return fmt.Errorf("%s: %w", p.source, fmt.Errorf(format, args...))
	}
	return fmt.Errorf("%s: %s: %w", p.source, p.path, fmt.Errorf(format, args...))
}

// newEntry converts a value that the TOML library has decoded.
func newEntry(raw any, at place) (entry, error) {
	switch v := raw.(type) {
	case map[string]any:
		t, written := table{}, map[string]string{}
		for _, key := range slices.Sorted(maps.Keys(v)) {
			lower := strings.ToLower(key)
			if other, clash := written[lower]; clash {
				return entry{}, at.errorf("%q and %q are the same key, since letter case is ignored; keep one", other, key)
			}
			written[lower] = key
			var err error
			if t[lower], err = newEntry(v[key], at.child(key)); err != nil {
				return entry{}, err
			}
		}
		return entry{t, at}, nil
	case []map[string]any:
		return newList(v, at)
	case []any:
		return newList(v, at)
	}
	return entry{raw, at}, nil
}

func newList[T any](items []T, at place) (entry, error) {
	list := make([]entry, len(items))
	for i, item := range items {
		var err error
		if list[i], err = newEntry(item, at.item(i)); err != nil {
			return entry{}, err
		}
	}
	return entry{list, at}, nil
}

// rebased returns e with that many bytes cut from the start of every path in it.
func (e entry) rebased(cut int) entry {
	e.place.path = e.place.path[cut:]
	switch v := e.value.(type) {
	case table:
		for key, child := range v {
			v[key] = child.rebased(cut)
		}
	case []entry:
		for i, item := range v {
			v[i] = item.rebased(cut)
		}
	}
	return e
}

// table returns e's table; an absent entry is an empty one.
func (e entry) table() (table, error) {
	t, ok := e.value.(table)
	if !ok && e.value != nil {
		return nil, e.place.errorf("want a table, such as { kind = \"…\" }, but found %s", e.describe())
	}
	return t, nil
}

// list returns e's items. A lone value counts as a list of one.
func (e entry) list() []entry {
	if list, ok := e.value.([]entry); ok || e.value == nil {
		return list
	}
	return []entry{e}
}

// word returns e's text in lower case, or "" if it is not text.
func (e entry) word() string {
	text, _ := e.value.(string)
	return strings.ToLower(text)
}

func (e entry) describe() string {
	switch v := e.value.(type) {
	case table:
		return "a table"
	case []entry:
		return "a list"
	case string:
		return fmt.Sprintf("%q", v)
	}
	return fmt.Sprint(e.value)
}

// with returns a copy of t in which over's entries replace its own.
func (t table) with(over table) table {
	out := table{}
	maps.Copy(out, t)
	maps.Copy(out, over)
	return out
}

// without returns a copy of t that lacks the given keys.
func (t table) without(keys ...string) table {
	out := t.with(nil)
	for _, key := range keys {
		delete(out, key)
	}
	return out
}

// checkKeys refuses any key that is not allowed.
func (t table) checkKeys(allowed []string) error {
	for _, key := range slices.Sorted(maps.Keys(t)) {
		if !slices.Contains(allowed, key) {
			return t[key].place.parent().errorf("%w", unknown("key", key, allowed))
		}
	}
	return nil
}

// meant maps words that people try to what they are after, where no spelling would.
var meant = map[string]string{
	"kappa": "operator.kappa", "delta": "operator.delta", "n": "signal.n", "sparsity": "signal.sparsity", "size": "signal.size",
	"image": "signal.path", "snr": "snr_db", "a": "moments", "b": "recursion", "q": "quadrature",
}

// unknown is the error for a name that is not one of the choices.
func unknown(what, name string, choices []string) error {
	best, least := "", 1+max(len(name)/3, min(len(name)-2, 2))
	for _, choice := range choices {
		if d := levenshtein.ComputeDistance(strings.ToLower(name), strings.ToLower(choice)); d < least {
			best, least = choice, d
		}
	}
	if hint := meant[strings.ToLower(name)]; slices.Contains(choices, strings.Split(hint, ".")[0]) {
		best = hint
	}
	if best != "" {
		return fmt.Errorf("unknown %s %q; did you mean %q?", what, name, best)
	}
	return fmt.Errorf("unknown %s %q; the choices here are %s", what, name, strings.Join(choices, ", "))
}
