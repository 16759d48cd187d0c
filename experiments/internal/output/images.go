package output

import (
	"errors"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"strings"
	"unicode"

	"golang.org/x/sync/errgroup"

	"github.com/warmstart/warmstart/experiments/internal/arrayio"
	"github.com/warmstart/warmstart/experiments/internal/atomicfile"
	"github.com/warmstart/warmstart/experiments/internal/catalog"
	"github.com/warmstart/warmstart/experiments/internal/list"
	"github.com/warmstart/warmstart/experiments/internal/spec"
)

// writeImages has work fill NAME.images with realization 0's reconstructions: of an
// image at every point, and of a vector at the first. It removes those that an
// earlier form of the experiment has left.
func (r *Results) writeImages(work *errgroup.Group) error {
	dir := r.path(".images")
	if err := os.MkdirAll(dir, 0o777); err != nil {
		return err
	}
	written := fileNames{}
	for _, set := range r.bySeries() {
		for _, c := range set.members {
			run := c.runs[0]
			if !c.isMeasured() || run.record.Len() == 0 || c.Point > 0 && c.Signal.Traits().White == 0 {
				continue
			}
			name := written.claim(fileName(c.Series.ID, c.Signal, r.axes, c.Point))
			work.Go(func() error { return r.writeImage(filepath.Join(dir, name), run) })
		}
	}
	entries, err := os.ReadDir(dir)
	for _, entry := range entries {
		name := strings.ToLower(entry.Name())
		if ext := filepath.Ext(name); (ext == ".png" || ext == ".npy") && !written[strings.TrimSuffix(name, ext)] {
			err = errors.Join(err, os.Remove(filepath.Join(dir, entry.Name())))
		}
	}
	return err
}

// fileNames holds names in lower case, as some file systems compare them.
type fileNames map[string]bool

// claim returns the name, numbered if it is taken.
func (taken fileNames) claim(name string) string {
	name = unique(name, func(name string) bool { return taken[strings.ToLower(name)] })
	taken[strings.ToLower(name)] = true
	return name
}

// fileName returns START-IMAGE-KEY=VALUE…, as any system can name a file.
func fileName(start string, x catalog.Signal, axes []*spec.Axis, point int) string {
	const longest = 200 // bytes, of the usual 255
	image := x.Traits().Name
	parts := []string{start, strings.TrimSuffix(image, filepath.Ext(image))}
	for _, a := range axes {
		if value := a.At(point).Text; value != "" {
			parts = append(parts, a.Key+"="+value)
		}
	}
	name := strings.Map(func(r rune) rune {
		if strings.ContainsRune(`/\:*?"<>|`, r) || unicode.IsControl(r) {
			return '_'
		}
		return r
	}, strings.Join(list.NonZero(parts...), "-"))
	return strings.ToValidUTF8(name[:min(len(name), longest)], "")
}

// estimate returns a run's last estimate. That of a run which diverged may have
// overflowed the store's float32, and is cut off there so that it can be written.
func (r *Results) estimate(run storedRun) ([]float64, error) {
	values, err := r.store.Reconstruction(run.Key)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", run, err)
	}
	for i, v := range values {
		values[i] = min(max(v, -math.MaxFloat32), math.MaxFloat32)
	}
	return values, nil
}

func (r *Results) writeImage(path string, run storedRun) error {
	values, err := r.estimate(run)
	if err != nil {
		return err
	}
	x := run.Signal.Traits()
	if err := arrayio.Write(path+".npy", x.Shape.Array(values)); err != nil || x.White == 0 {
		return err
	}
	data, err := greyOf(values, x).Encode(".png")
	if err != nil {
		return err
	}
	return atomicfile.Write(path+".png", data)
}
