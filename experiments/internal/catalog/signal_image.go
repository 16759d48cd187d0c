package catalog

import (
	"cmp"
	"crypto/sha256"
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"

	"github.com/warmstart/warmstart/experiments/internal/arrayio"
	"github.com/warmstart/warmstart/experiments/internal/config"
	"github.com/warmstart/warmstart/experiments/internal/list"
	"github.com/warmstart/warmstart/experiments/internal/machine"
	"github.com/warmstart/warmstart/experiments/internal/picture"
)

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

	var set []*image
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
	inputs := list.Map(set, func(member *image) Input { return member.inputs[0] })
	for _, copies := range list.Groups(list.Distinct(inputs), Input.identity) {
		for _, input := range copies[1:] {
			env.Notef("%s is a copy of %s, so that image counts twice in the set", input.Name, copies[0].Name)
		}
	}
	return list.Map(set, func(member *image) Signal { return member }), t["path"].Place.Wrap(disambiguate(set))
}

// listImages returns path itself or, if it is a folder, its files in the order
// of their names. What systems leave in folders unasked is skipped.
func (env *Env) listImages(path string) ([]string, error) {
	return Once(&env.loaded, "folder "+path, func() (files []string, _ error) {
		if info, err := os.Stat(path); err != nil || !info.IsDir() {
			return []string{path}, nil //nolint:nilerr // reading it names the fault
		}
		entries, err := os.ReadDir(path)
		for _, entry := range entries {
			switch name, file := strings.ToLower(entry.Name()), filepath.Join(path, entry.Name()); {
			case strings.HasPrefix(name, ".") || name == "thumbs.db" || name == "desktop.ini":
			case entry.IsDir():
				env.Notef("%s is a folder, and is left out of the set", file)
			case picture.IsImage(file) || slices.Contains([]string{".npy", ".npz", ".mat", ".csv"}, filepath.Ext(name)):
				files = append(files, file)
			default:
				return nil, fmt.Errorf("%s is no image; move it out of the folder, or list the images in path", file)
			}
		}
		if err == nil && files == nil {
			err = fmt.Errorf("the folder %s holds no image", path)
		}
		return files, err
	})
}

// disambiguate names by their paths the images whose files have the same name.
func disambiguate(set []*image) error {
	for _, namesakes := range list.Groups(set, func(s *image) string { return s.traits.Name }) {
		for i, s := range namesakes {
			if len(namesakes) > 1 {
				s.traits.Name = filepath.ToSlash(filepath.Clean(s.Paths[0]))
			}
			if slices.ContainsFunc(namesakes[:i], func(other *image) bool { return other.traits.Name == s.traits.Name }) {
				return fmt.Errorf("%s is listed twice", filepath.Clean(s.Paths[0]))
			}
		}
	}
	return nil
}

// load keeps the image at its size alone, since a set's originals may be far larger.
func (s *image) load(env *Env) error {
	loaded, err := Once(&env.loaded, fmt.Sprintf("image %q %q %d %d", s.Paths, s.Bundled, s.Size, s.MaxSize), func() (*image, error) {
		whole, err := s.read(env)
		if err != nil {
			return s, err
		}
		return s, s.scale(env, whole)
	})
	s.inputs, s.values = loaded.inputs, loaded.values
	s.traits.Shape, s.traits.Power, s.traits.White = loaded.traits.Shape, loaded.traits.Power, 255
	return err
}

// leastVectors is how many vectors of x's length the leanest run holds, x included.
const leastVectors = 6

// scale refuses a size that no run could work with, before it spends the time and the memory.
func (s *image) scale(env *Env, whole picture.Image) error {
	longest := max(whole.Height, whole.Width)
	side := min(cmp.Or(s.Size, longest), cmp.Or(s.MaxSize, math.MaxInt))
	if side > longest {
		env.Notef("signal.size enlarges the image '%s' from %d to %d pixels a side", s.traits.Name, longest, side)
	}
	factor := float64(side) / float64(longest)
	bytes := env.Bytes + leastVectors*8*float64(len(whole.Pix))*factor*factor
	if err := machine.Require(bytes, fmt.Sprintf("a run on '%s' at %d pixels a side", s.traits.Name, side)); err != nil {
		return fmt.Errorf("%w; lower signal.size", err)
	}
	g := whole.Fit(side)
	s.values, s.traits.Shape = g.Pix, Shape{Height: g.Height, Width: g.Width}
	return s.hold(env)
}

// read returns the image as its file has it, on the scale 0…255.
func (s *image) read(env *Env) (picture.Image, error) {
	if data, ok := picture.Bundled[s.Bundled]; ok {
		s.inputs = []Input{{Name: s.Bundled, SHA256: fmt.Sprintf("%x", sha256.Sum256(data))}}
		grey, _, err := picture.Decoder{}.Decode(data)
		return grey, err
	} else if s.Bundled != "" {
		return picture.Image{}, config.Unknown("bundled image", s.Bundled, slices.Sorted(maps.Keys(picture.Bundled)))
	}
	array, err := s.readInput(env, s.Paths[0], arrayio.Options{Want: arrayio.Matrix, Dense: true})
	if err != nil {
		return picture.Image{}, err
	}
	if white := WhiteLevel(floats.Max(array.Data)); white != 255 && array.Depth.White == 0 {
		env.Notef("%s: the value %g is taken as white", s.Paths[0], white)
		floats.Scale(255/white, array.Data)
	}
	return picture.Image{Height: array.Rows, Width: array.Cols, Pix: array.Data}, nil
}
