package catalog

import (
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"

	"github.com/warmstart/warmstart/experiments/internal/arrayio"
	"github.com/warmstart/warmstart/experiments/internal/config"
	"github.com/warmstart/warmstart/experiments/internal/machine"
)

// Env turns tables into parts. It holds a signal or a matrix once, however many parts
// name it, and is not safe for concurrent use. Without a spec, Version is all it needs.
type Env struct {
	// Version is that of the spec, which decides some defaults.
	Version int
	// Source is the spec's name in errors, and Dir the folder of its paths.
	Source, Dir string
	// Notes gathers remarks on the inputs, for the user.
	Notes []string
	// Bytes counts the memory that the inputs hold.
	Bytes float64

	loaded Memo
}

// Input is a file that a run's numbers depend on.
type Input struct {
	Name   string `json:"name"`
	SHA256 string `json:"sha256"`
	// array is the name of what was taken from the file, if the spec gave one.
	array string
}

// identity names the input by its content.
func (i Input) identity() string {
	if i.array == "" {
		return i.SHA256
	}
	return i.SHA256 + ":" + i.array
}

// Notef adds a note, unless it is there.
func (env *Env) Notef(format string, args ...any) {
	if note := fmt.Sprintf(format, args...); !slices.Contains(env.Notes, note) {
		env.Notes = append(env.Notes, note)
	}
}

// Locate returns the path that e gave, as seen from the working folder. A path
// in the spec is relative to the spec; one from a flag already is as it should be.
func (env *Env) Locate(path string, e config.Entry) string {
	if path == "" || filepath.IsAbs(path) || e.Place.Source != env.Source {
		return path
	}
	return filepath.Join(env.Dir, path)
}

// Memo keeps results by a comparable key. The zero value is ready to use.
type Memo map[any]any

// Once returns what load gave when it first succeeded under this key.
func Once[T any](memo *Memo, key any, load func() (T, error)) (T, error) {
	if known, ok := (*memo)[key]; ok {
		return known.(T), nil
	} else if *memo == nil {
		*memo = Memo{}
	}
	value, err := load()
	if err == nil {
		(*memo)[key] = value
	}
	return value, err
}

// ReadArray reads the array at ref, if the memory can hold it, and notes what had to be assumed.
func (env *Env) ReadArray(ref string, o arrayio.Options) (*arrayio.Array, error) {
	o.Require, o.Note = machine.Require, func(note string) { env.Notef("%s", note) }
	return o.Read(ref)
}

// readInput reads the array at ref, which becomes the part's input.
func (p *part) readInput(env *Env, ref string, o arrayio.Options) (*arrayio.Array, error) {
	if ref == "" {
		return nil, errors.New(`"path" is missing`)
	}
	array, err := env.ReadArray(ref, o)
	if err != nil {
		return nil, err
	}
	path, name := arrayio.Split(ref)
	sum, err := env.digestFile(path)
	p.inputs = []Input{{ref, sum, name}}
	return array, err
}

func (env *Env) digestFile(path string) (string, error) {
	return Once(&env.loaded, "digest "+path, func() (string, error) {
		file, err := os.Open(path)
		if err != nil {
			return "", err
		}
		defer file.Close()
		hash := sha256.New()
		_, err = io.Copy(hash, file)
		return hex.EncodeToString(hash.Sum(nil)), err
	})
}
