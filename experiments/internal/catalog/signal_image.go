package catalog

import (
	"cmp"
	"crypto/sha256"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"

	"gonum.org/v1/gonum/floats"

	"github.com/warmstart/warmstart/experiments/internal/arrayio"
	"github.com/warmstart/warmstart/experiments/internal/config"
	"github.com/warmstart/warmstart/experiments/internal/list"
	"github.com/warmstart/warmstart/experiments/internal/machine"
	"github.com/warmstart/warmstart/experiments/internal/picture"
)

var imageKind = &Kind{
	Name: "image", About: "a grey image, or a set of them, flattened by rows",
	displaces: map[string][]string{"name": {"path", "fallback"}, "path": {"name"}},
	defaults:  copiesOf[Signal](&image{}),
}

type image struct {
	storedSignal
	// Paths holds files and folders as written, and one file once resolved.
	Paths    []string `json:"path,omitempty" path:""`
	Bundled  string   `json:"name,omitzero"`
	Fallback string   `json:"fallback,omitzero"`
	Size     int      `json:"size,omitzero" in:"[8, 11585]"`
	MaxSize  int      `json:"max_size,omitzero" in:"[8, 11585]"`
}

func (s *image) resolve(env *Env, t config.Table, limits Limits) ([]Signal, error) {
	if len(s.Paths) == 0 && s.Bundled == "" {
		return nil, errors.New("an image needs a path or a name")
	} else if len(s.Paths) > 0 && s.Bundled != "" {
		return nil, errors.New("an image needs a path or a name, and not both")
	}
	if limits.Quick {
		s.MaxSize = min(cmp.Or(s.MaxSize, quickSide), quickSide)
	}
	written, fallback := t["path"].List(), s.Fallback
	s.Fallback = "" // the resolved spec names only the image that is used
	if len(s.Paths) == 1 && fallback != "" {
		path := env.Locate(s.Paths[0], written[0])
		file, _ := arrayio.Split(path)
		if _, err := os.Stat(file); errors.Is(err, fs.ErrNotExist) {
			env.Notef("%s is absent, so the bundled image '%s' is used", path, fallback)
			s.Paths, s.Bundled, s.traits.StandsInFor = nil, fallback, path
		}
	}
	if s.Bundled != "" {
		s.traits.Name = s.Bundled
		return []Signal{s}, s.load(env)
	}

	var set []Signal
	for i, e := range written {
		files, err := env.listImages(env.Locate(s.Paths[i], e))
		if err != nil {
			return nil, e.Place.Wrap(err)
		}
		for _, file := range files {
			member := *s
			member.Paths, member.traits.Name = []string{file}, filepath.Base(file)
			if err := member.load(env); err != nil {
				return nil, e.Place.Wrap(err)
			}
			set = append(set, &member)
		}
	}
	inputs := list.Map(set, func(member Signal) Input { return member.Inputs()[0] })
	for _, copies := range list.Groups(list.Distinct(inputs), Input.identity) {
		for _, input := range copies[1:] {
			env.Notef("%s is a copy of %s, so that image counts twice in the set", input.Name, copies[0].Name)
		}
	}
	return set, t["path"].Place.Wrap(nameApart(set))
}

// listImages returns path itself or, if it is a folder, its files in the order
// of their names. What systems leave in folders unasked is skipped.
func (env *Env) listImages(path string) ([]string, error) {
	return once(env, "folder "+path, func() (files []string, _ error) {
		if info, err := os.Stat(path); err != nil || !info.IsDir() {
			return []string{path}, nil //nolint:nilerr // reading it names the fault
		}
		entries, err := os.ReadDir(path)
		for _, entry := range entries {
			name := entry.Name()
			if entry.IsDir() && !strings.HasPrefix(name, ".") {
				env.Notef("%s is a folder, and is left out of the set", filepath.Join(path, name))
			} else if !strings.HasPrefix(name, ".") && !slices.Contains([]string{"thumbs.db", "desktop.ini"}, strings.ToLower(name)) {
				files = append(files, filepath.Join(path, name))
			}
		}
		for _, file := range files {
			if ext := strings.ToLower(filepath.Ext(file)); !picture.IsImage(file) && !slices.Contains([]string{".npy", ".npz", ".mat", ".csv"}, ext) {
				return nil, fmt.Errorf("%s is no image; move it out of the folder, or list the images in path", file)
			}
		}
		if err == nil && files == nil {
			err = fmt.Errorf("the folder %s holds no image", path)
		}
		return files, err
	})
}

// nameApart names by their paths the images whose files have the same name.
func nameApart(set []Signal) error {
	count, listed := map[string]int{}, map[string]bool{}
	for _, s := range set {
		count[s.Traits().Name]++
	}
	for _, s := range set {
		member := s.(*image)
		path := filepath.Clean(member.Paths[0])
		if listed[path] {
			return fmt.Errorf("%s is listed twice", path)
		}
		if listed[path] = true; count[member.traits.Name] > 1 {
			member.traits.Name = filepath.ToSlash(path)
		}
	}
	return nil
}

// original is an image as its file has it, on the scale 0…255.
type original struct {
	picture.Grey
	input Input
}

// load keeps the image at its size alone, since a set's originals may be far larger.
func (s *image) load(env *Env) error {
	key := fmt.Sprintf("image %q %q", s.Paths, s.Bundled)
	read := sync.OnceValues(func() (original, error) { return s.read(env) })
	longest, err := once(env, key, func() (int, error) {
		whole, err := read()
		return max(whole.Height, whole.Width), err
	})
	if err != nil {
		return err
	}
	side := cmp.Or(s.Size, longest)
	side = min(side, cmp.Or(s.MaxSize, side))
	if side > longest {
		env.Notef("signal.size enlarges the image '%s' from %d to %d pixels a side", s.traits.Name, longest, side)
	}
	scaled, err := once(env, fmt.Sprint(key, side), func() (storedSignal, error) {
		whole, err := read()
		if err == nil {
			err = s.scale(env, whole, side)
		}
		return s.storedSignal, err
	})
	s.inputs, s.values = scaled.inputs, scaled.values
	s.traits.Shape, s.traits.Power, s.traits.White = scaled.traits.Shape, scaled.traits.Power, 255
	return err
}

// leastVectors is how many vectors of x's length the leanest run holds, x included.
const leastVectors = 6

// scale refuses a size that no run could work with, before it spends the time and the memory.
func (s *image) scale(env *Env, whole original, side int) error {
	factor := float64(side) / float64(max(whole.Height, whole.Width))
	bytes := env.Bytes + leastVectors*8*float64(len(whole.Pix))*factor*factor
	if err := machine.Require(bytes, fmt.Sprintf("a run on '%s' at %d pixels a side", s.traits.Name, side)); err != nil {
		return fmt.Errorf("%w; lower signal.size", err)
	}
	g := whole.Fit(side)
	s.inputs, s.values, s.traits.Shape = []Input{whole.input}, g.Pix, Shape{Height: g.Height, Width: g.Width}
	return s.hold(env)
}

func readBundled(name string) (original, error) {
	data, ok := picture.Bundled(name)
	if !ok {
		return original{}, config.Unknown("bundled image", name, picture.BundledNames())
	}
	grey, _, err := picture.Decode(data)
	return original{grey, Input{Name: name, SHA256: fmt.Sprintf("%x", sha256.Sum256(data))}}, err
}

func (s *image) read(env *Env) (original, error) {
	if s.Bundled != "" {
		return readBundled(s.Bundled)
	}
	path := s.Paths[0]
	array, input, err := env.readArray(path, arrayio.Options{Want: arrayio.Matrix})
	if err != nil {
		return original{}, err
	}
	pixels, err := array.Dense()
	if err != nil {
		return original{}, err
	}
	if white := WhiteLevel(floats.Max(pixels)); white != 255 && array.Depth.White == 0 {
		env.Notef("%s: the value %g is taken as white", path, white)
		floats.Scale(255/white, pixels)
	}
	return original{picture.Grey{Height: array.Rows, Width: array.Cols, Pix: pixels}, input}, nil
}
