package config

import (
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/BurntSushi/toml"
	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"

	"github.com/warmstart/warmstart/experiments/internal/list"
)

// Parse reads a TOML file, which errors call source. It also returns the keys in
// the order written, which a Table forgets.
func Parse(data []byte, source string) (Table, []toml.Key, error) {
	data, _, err := transform.Bytes(unicode.BOMOverride(encoding.UTF8Validator), data)
	if err != nil {
		return nil, nil, fmt.Errorf("%s: the text is not UTF-8; save it as UTF-8", source)
	}
	if line := tooDeep(string(data)); line > 0 {
		return nil, nil, fmt.Errorf("%s:%d: tables and lists are nested beyond the limit, which is %d deep", source, line, maxDepth)
	}
	var raw map[string]any
	meta, err := toml.Decode(string(data), &raw)
	if parse := (toml.ParseError{}); errors.As(err, &parse) {
		return nil, nil, fmt.Errorf("%s:%d: %s", source, parse.Position.Line, parse.Message)
	} else if err != nil {
		return nil, nil, fmt.Errorf("%s: %w", source, err)
	}
	root, err := newEntry(raw, Place{Source: source})
	top, _ := root.Table()
	return top, meta.Keys(), err
}

// maxDepth is far more than a spec needs, or than stray brackets in its titles
// add up to. The TOML library's memory grows as the cube of the depth.
const maxDepth = 200

// tooDeep returns the line on which brackets or a dotted key pass maxDepth, or 0.
func tooDeep(text string) int {
	line, brackets, dots := 1, 0, 0
	for _, c := range text {
		switch c {
		case '{', '[':
			brackets++
		case '}', ']':
			brackets = max(brackets-1, 0)
		case '.':
			dots++
		case '\n':
			line, dots = line+1, 0
		case ',', '=':
			dots = 0
		}
		if brackets+dots > maxDepth {
			return line
		}
	}
	return 0
}

// Setting is one assignment from the command line.
type Setting struct {
	// Flag is what errors call it.
	Flag string
	// Key is a dotted path. Value is TOML, or else plain text.
	Key, Value string
}

// Entry returns the setting's value.
func (s Setting) Entry() (Entry, error) {
	at := Place{s.Flag, s.Key}
	if tooDeep(s.Value) > 0 {
		return Entry{s.Value, at}, nil
	}
	var parsed struct{ V any }
	_, err := toml.Decode("v = "+s.Value, &parsed)
	if _, number := parsed.V.(float64); number || err != nil {
		parsed.V = s.Value // a number reads as well from text, and text keeps its digits
	}
	return newEntry(parsed.V, at)
}

// newEntry converts a value that the TOML library has decoded.
func newEntry(raw any, at Place) (_ Entry, err error) {
	switch v := raw.(type) {
	case map[string]any:
		t, written := Table{}, map[string]string{}
		for _, key := range slices.Sorted(maps.Keys(v)) {
			lower := strings.ToLower(key)
			if other, clash := written[lower]; clash {
				return Entry{}, at.Errorf("%q and %q are the same key, since letter case is ignored; keep one", other, key)
			}
			written[lower] = key
			if t[lower], err = newEntry(v[key], at.Child(key)); err != nil {
				return Entry{}, err
			}
		}
		return Entry{t, at}, nil
	case []map[string]any:
		return newEntry(list.Map(v, func(t map[string]any) any { return t }), at)
	case []any:
		items := make([]Entry, len(v))
		for i, item := range v {
			if items[i], err = newEntry(item, at.item(i)); err != nil {
				return Entry{}, err
			}
		}
		return Entry{items, at}, nil
	}
	return Entry{raw, at}, nil
}
