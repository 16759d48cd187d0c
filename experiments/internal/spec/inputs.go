package spec

import (
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"io"
	"os"
	"path/filepath"

	"github.com/warmstart/warmstart/internal/arrayio"
)

// locate returns the path that e gave, as seen from the working folder. A path
// in the spec is relative to the spec; one from a flag already is as it should be.
func (r resolver) locate(path string, e entry) string {
	if path == "" || filepath.IsAbs(path) || e.place.source != r.file.source {
		return path
	}
	return filepath.Join(r.file.dir, path)
}

// readArray returns the array at ref, and a digest of its file and its name there.
func (r resolver) readArray(ref string, want arrayio.Want) (*arrayio.Array, string, error) {
	if ref == "" {
		return nil, "", errors.New(`"path" is missing`)
	}
	array, err := arrayio.Read(ref, want)
	if err != nil {
		return nil, "", err
	}
	r.Notes = append(r.Notes, array.Notes...)
	path, name := arrayio.Split(ref)
	sum, err := digestFile(path)
	if name != "" {
		sum += ":" + name
	}
	return array, sum, err
}

func digest(data []byte) string {
	sum := sha256.Sum256(data)
	return hex.EncodeToString(sum[:])
}

func digestFile(path string) (string, error) {
	file, err := os.Open(path)
	if err != nil {
		return "", err
	}
	defer file.Close()
	hash := sha256.New()
	_, err = io.Copy(hash, file)
	return hex.EncodeToString(hash.Sum(nil)), err
}

// Input is a file that an experiment's numbers depend on.
type Input struct {
	Name   string `json:"name"`
	SHA256 string `json:"sha256"`
}

// Inputs lists the experiment's files, each once.
func (e *Experiment) Inputs() []Input {
	all := []Input{{e.Signal.Name + e.Signal.Path, e.Signal.Digest}, {e.Operator.Path, e.Operator.digest}}
	for _, c := range e.Curves {
		if command, ok := c.Denoiser.(*command); ok {
			all = append(all, command.inputs...)
		}
	}
	inputs, seen := []Input{}, map[Input]bool{}
	for _, input := range all {
		if input.SHA256 != "" && !seen[input] {
			seen[input] = true
			inputs = append(inputs, Input{input.Name, input.SHA256[:2*sha256.Size]})
		}
	}
	return inputs
}

// Anchored returns a copy of e whose paths are absolute.
func (e *Experiment) Anchored() (*Experiment, error) {
	out := *e
	paths := []*string{&out.Signal.Path, &out.Operator.Path}
	out.Curves = append([]Curve(nil), e.Curves...)
	for i, c := range out.Curves {
		if command, ok := c.Denoiser.(*command); ok {
			anchored := *command
			out.Curves[i].Denoiser, paths = &anchored, append(paths, &anchored.Dir)
		}
	}
	for _, path := range paths {
		if *path == "" {
			continue
		}
		var err error
		if *path, err = filepath.Abs(*path); err != nil {
			return nil, err
		}
	}
	return &out, nil
}

// InputBytes returns the memory that the experiment's signal and matrix hold.
func (e *Experiment) InputBytes() float64 {
	bytes := 8 * float64(len(e.Signal.values))
	if e.Operator.matrix != nil {
		bytes += e.Operator.matrix.Bytes()
	}
	return bytes
}
