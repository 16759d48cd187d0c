// Package spec turns a TOML spec, and the flags that override it, into checked
// experiments and the runs that they need. docs/spec.md describes the keys.
package spec

import (
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/BurntSushi/toml"

	"github.com/warmstart/warmstart/experiments/internal/catalog"
	"github.com/warmstart/warmstart/experiments/internal/config"
)

// Version is the newest version of a spec. Versions differ in their defaults alone.
const Version = 2

// File is a parsed spec. Its experiments are checked when they are resolved, and
// share the files that they read. It is not safe for concurrent use.
type File struct {
	env         *catalog.Env
	defaults    config.Table
	experiments config.Table
	names       []string
	swept       map[string][]string // each sweep's keys as written, by experiment, with "" for the defaults
}

// An experiment's name begins the names of its files, so it holds no dot or slash.
var validName = regexp.MustCompile(`^[\pL\pN_][\pL\pN_-]{0,63}$`)

// Parse reads a spec. Errors name it as source, and its paths are relative to dir.
func Parse(data []byte, source, dir string) (*File, error) {
	top, keys, err := config.Parse(data, source)
	if err != nil {
		return nil, err
	}
	f := &File{env: &catalog.Env{Version: 1, Source: source, Dir: dir}, swept: map[string][]string{}}
	if e, ok := top["version"]; ok {
		v, err := e.Number("[1, 1e9]")
		if f.env.Version = int(v); err != nil || v > Version || v != float64(f.env.Version) {
			return nil, e.Place.Errorf("this program reads versions 1 to %d, not %s", Version, e.Describe())
		}
	}
	if err := top.CheckKeys([]string{"version", "defaults", "experiment"}); err != nil {
		return nil, err
	}
	if f.defaults, err = top["defaults"].Table(); err != nil {
		return nil, err
	}
	if f.experiments, err = top["experiment"].Table(); err != nil {
		return nil, err
	}
	for _, e := range f.experiments {
		// A misspelt [[experiment.NAME.claim]] would otherwise take its claim away unseen.
		if t, _ := e.Table(); len(t) == 1 && t.Has("claim") && !f.defaults.Has("curve") {
			return nil, e.Place.Errorf("this experiment has claims and nothing else; is its name misspelt?")
		}
	}
	return f, f.readOrder(keys)
}

// readOrder takes from the keys, as they were written, what a map forgets: the
// order of the experiments and of each sweep's keys.
func (f *File) readOrder(keys []toml.Key) error {
	for _, key := range keys {
		owner, rest := "", key[1:]
		if strings.EqualFold(key[0], "experiment") && len(key) > 1 {
			owner, rest = strings.ToLower(key[1]), key[2:]
			if !validName.MatchString(key[1]) {
				return fmt.Errorf("%s: the experiment's name %q becomes a file's name; use up to 64 letters, digits, - and _", f.env.Source, key[1])
			}
			if indexFold(f.names, key[1]) < 0 {
				f.names = append(f.names, key[1])
			}
		}
		if len(rest) > 1 && strings.EqualFold(rest[0], "sweep") {
			f.swept[owner] = append(f.swept[owner], columnOf(strings.Join(rest[1:], ".")))
		}
	}
	if len(f.names) == 0 {
		return fmt.Errorf("%s: there is no experiment; add one as [experiment.NAME]", f.env.Source)
	}
	return nil
}

// Names lists the experiments, in the order written.
func (f *File) Names() []string { return slices.Clone(f.names) }

// Title returns the title that the named experiment gives itself, if any.
func (f *File) Title(name string) string {
	title, _ := f.experiments[strings.ToLower(name)].Get("title").Text(nil)
	return title
}

// indexFold is slices.Index with letter case ignored, as it is in all of a spec's names.
func indexFold(names []string, name string) int {
	return slices.IndexFunc(names, func(other string) bool { return strings.EqualFold(other, name) })
}
