// Package config holds TOML tables whose values remember where they were
// written, so that an error names the right place after defaults, experiments
// and flags have been merged. It knows nothing of what the keys mean.
package config

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/warmstart/warmstart/experiments/internal/list"
)

// Table is a TOML table whose keys are in lower case.
type Table map[string]Entry

// Entry holds a Table, a list of entries, or one of the TOML library's scalars.
// The zero value is an absent one.
type Entry struct {
	Value any
	Place Place
}

// Place is where a value came from: a file and a key's path, or a flag.
type Place struct{ Source, Path string }

// Child returns the place of a key in the table at p.
func (p Place) Child(key string) Place {
	if p.Path != "" {
		key = p.Path + "." + key
	}
	return Place{p.Source, key}
}

func (p Place) parent() Place {
	return Place{p.Source, p.Path[:max(strings.LastIndexByte(p.Path, '.'), 0)]}
}

// item counts from 1, as people do.
func (p Place) item(i int) Place { return Place{p.Source, fmt.Sprintf("%s[%d]", p.Path, i+1)} }

// Errorf returns an error that starts with the place. An experiment goes by its name, without the word before it.
func (p Place) Errorf(format string, args ...any) error {
	place := p.Source
	if top, rest, ok := strings.Cut(p.Path, "."); ok && strings.EqualFold(top, "experiment") {
		place += ": " + rest
	} else if p.Path != "" && p.Source != "--"+p.Path {
		place += ": " + p.Path
	}
	return Error{fmt.Errorf("%s: %w", place, fmt.Errorf(format, args...))}
}

// Error is an error that names its place.
type Error struct{ error }

func (e Error) Unwrap() error { return e.error }

// Wrap gives err this place, unless it is nil or has a place already.
func (p Place) Wrap(err error) error {
	if _, placed := err.(Error); placed || err == nil { //nolint:errorlint // a place deep inside a message does not count
		return err
	}
	return p.Errorf("%w", err)
}

// Table returns e's table; an absent entry is an empty one.
func (e Entry) Table() (Table, error) {
	t, ok := e.Value.(Table)
	if !ok && e.Value != nil {
		return nil, e.Place.Errorf("want a table, such as { kind = \"…\" }, but found %s", e.Describe())
	}
	return t, nil
}

// Get returns the entry under a key of e, which is absent unless e is a table.
func (e Entry) Get(key string) Entry {
	t, _ := e.Value.(Table)
	return t[key]
}

// List returns e's items. A lone value counts as a list of one.
func (e Entry) List() []Entry {
	if items, ok := e.Value.([]Entry); ok || e.Value == nil {
		return items
	}
	return []Entry{e}
}

// Word returns e's text in lower case, or "" if it is not text.
func (e Entry) Word() string {
	text, _ := e.Value.(string)
	return strings.ToLower(text)
}

// Plain returns e's value without its places.
func (e Entry) Plain() any {
	switch v := e.Value.(type) {
	case Table:
		plain := map[string]any{}
		for key, child := range v {
			plain[key] = child.Plain()
		}
		return plain
	case []Entry:
		return list.Map(v, Entry.Plain)
	case int64:
		return int(v)
	}
	return e.Value
}

// Describe names e's value in an error.
func (e Entry) Describe() string {
	switch v := e.Value.(type) {
	case Table:
		return "a table"
	case []Entry:
		return "a list"
	case string:
		return fmt.Sprintf("%q", v)
	}
	return fmt.Sprint(e.Value)
}

// Has reports whether t has the key.
func (t Table) Has(key string) bool { return t[key].Value != nil }

// With returns a copy of t in which over's entries replace its own.
func (t Table) With(over Table) Table {
	out := make(Table, len(t)+len(over))
	maps.Copy(out, t)
	maps.Copy(out, over)
	return out
}

// Without returns a copy of t that lacks the given keys.
func (t Table) Without(keys ...string) Table {
	return t.Where(func(key string) bool { return !slices.Contains(keys, key) })
}

// Only returns a copy of t that lacks all other keys.
func (t Table) Only(keys ...string) Table {
	return t.Where(func(key string) bool { return slices.Contains(keys, key) })
}

// Where returns a copy of t with the keys that pass the test.
func (t Table) Where(keep func(key string) bool) Table {
	out := t.With(nil)
	maps.DeleteFunc(out, func(key string, _ Entry) bool { return !keep(key) })
	return out
}

// Flat returns t with the keys of its inner tables joined to theirs by dots.
func (t Table) Flat() Table {
	flat := Table{}
	for key, e := range t {
		inner, ok := e.Value.(Table)
		if !ok {
			flat[key] = e
		}
		for rest, e := range inner.Flat() {
			flat[key+"."+rest] = e
		}
	}
	return flat
}

// Spread returns e with every table of that name, at any depth, replaced by its
// entries under dotted keys. They can then be merged and swept as other keys are.
func (e Entry) Spread(name string) Entry {
	switch v := e.Value.(type) {
	case Table:
		t := make(Table, len(v))
		for key, child := range v {
			if _, open := child.Value.(Table); open && key == name {
				maps.Copy(t, Table{key: child}.Flat())
			} else {
				t[key] = child.Spread(name)
			}
		}
		e.Value = t
	case []Entry:
		e.Value = list.Map(v, func(item Entry) Entry { return item.Spread(name) })
	}
	return e
}

// Nest returns the table, written at the given place, that holds value at path.
func Nest(path []string, value Entry, at Place) Table {
	if len(path) > 1 {
		value = Entry{Nest(path[1:], value, at.Child(path[0])), at.Child(path[0])}
	}
	return Table{path[0]: value}
}

// CheckKeys refuses any key that is not allowed.
func (t Table) CheckKeys(allowed []string) error {
	for _, key := range slices.Sorted(maps.Keys(t)) {
		if !slices.Contains(allowed, key) {
			return t[key].Place.parent().Wrap(Unknown("key", key, allowed))
		}
	}
	return nil
}
