// Package spec turns a TOML spec, and the flags that override it, into checked
// experiments and the runs that they need. docs/spec.md describes the keys.
package spec

import (
	"bytes"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/BurntSushi/toml"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"
)

const version = 1

// File is a parsed spec. Its experiments are checked when they are resolved.
type File struct {
	source, dir string
	defaults    table
	experiments table
	names       []string
	firstSwept  map[string]string // by experiment, with "" for the defaults
}

// An experiment's name begins the names of its files, so it holds no dot or slash.
var validName = regexp.MustCompile(`^[\pL\pN_][\pL\pN_-]{0,63}$`)

// Parse reads a spec. Errors name it as source, and its paths are relative to dir.
func Parse(data []byte, source, dir string) (*File, error) {
	if bytes.HasPrefix(data, []byte{0xff, 0xfe}) || bytes.HasPrefix(data, []byte{0xfe, 0xff}) {
		// Windows PowerShell writes UTF-16. Should this fail, the next check says so.
		data, _, _ = transform.Bytes(unicode.BOMOverride(transform.Nop), data)
	}
	if !utf8.Valid(data) {
		return nil, fmt.Errorf("%s: the text is not UTF-8; save it again with that encoding", source)
	}
	var raw map[string]any
	meta, err := toml.Decode(string(data), &raw)
	if parse := (toml.ParseError{}); errors.As(err, &parse) {
		return nil, fmt.Errorf("%s:%d: %s", source, parse.Position.Line, parse.Message)
	} else if err != nil {
		return nil, fmt.Errorf("%s: %w", source, err)
	}
	root, err := newEntry(raw, place{source: source})
	if err != nil {
		return nil, err
	}
	top, _ := root.table()
	if e, ok := top["version"]; ok {
		if v, err := e.number("[1, 1e9]"); err != nil || v != version {
			return nil, e.place.errorf("this program reads version %d, not %s", version, e.describe())
		}
	}
	if err := top.checkKeys([]string{"version", "defaults", "experiment"}); err != nil {
		return nil, err
	}
	f := &File{source: source, dir: dir, firstSwept: map[string]string{}}
	if f.defaults, err = top["defaults"].table(); err != nil {
		return nil, err
	}
	if f.experiments, err = top["experiment"].table(); err != nil {
		return nil, err
	}
	for name, e := range f.experiments {
		// Errors call a place by its experiment's name, without the word before it.
		e = e.rebased(len(top["experiment"].place.path) + 1)
		f.experiments[name] = e
		// A misspelt [[experiment.NAME.claim]] would otherwise take its claim away unseen.
		if t, _ := e.table(); len(t) == 1 && t["claim"].value != nil && f.defaults["curve"].value == nil {
			return nil, e.place.errorf("this experiment has claims and nothing else; is its name misspelt?")
		}
	}
	return f, f.readOrder(meta.Keys())
}

// readOrder takes from the keys, as they were written, what a map forgets: the
// order of the experiments and the first key of each sweep.
func (f *File) readOrder(keys []toml.Key) error {
	seen := map[string]bool{}
	for _, key := range keys {
		owner, rest := "", key[1:]
		if strings.EqualFold(key[0], "experiment") && len(key) > 1 {
			owner, rest = strings.ToLower(key[1]), key[2:]
			if !validName.MatchString(key[1]) {
				return fmt.Errorf("%s: the experiment's name %q becomes a file's name; use up to 64 letters, digits, - and _", f.source, key[1])
			}
			if !seen[owner] {
				seen[owner], f.names = true, append(f.names, key[1])
			}
		}
		if len(rest) == 2 && strings.EqualFold(rest[0], "sweep") && f.firstSwept[owner] == "" {
			f.firstSwept[owner] = strings.ToLower(rest[1])
		}
	}
	if len(f.names) == 0 {
		return fmt.Errorf("%s: there is no experiment; add one as [experiment.NAME]", f.source)
	}
	return nil
}

// Names lists the experiments, in the order written.
func (f *File) Names() []string { return slices.Clone(f.names) }

// Title returns the title that the named experiment gives itself, if any.
func (f *File) Title(name string) string {
	t, _ := f.experiments[strings.ToLower(name)].table()
	title, _ := t["title"].text(nil)
	return title
}
