package spec

import (
	"context"
	"errors"
	"slices"
	"strings"

	"github.com/warmstart/warmstart/denoisers"
)

// Denoiser holds the settings of one kind of denoiser: a pointer to a struct
// whose tags give its keys.
type Denoiser interface {
	// Open prepares the denoiser for any number of runs.
	Open(ctx context.Context) (*Supply, error)
	// Name returns the kind.
	Name() string

	// complete checks the decoded settings against the signal.
	complete(r resolver, t table) error
	// exact reports whether the denoiser has an exact divergence.
	exact() bool
}

// Supply makes the denoiser of each run. It is safe for concurrent use.
type Supply struct {
	// New returns a denoiser for one run, which may use that many cores.
	New func(shape Shape, workers int) (denoisers.Denoiser, error)
	// Close ends what the runs share. It is nil when they share nothing.
	Close func() error
}

// denoiserKind is a row of the table of denoisers.
type denoiserKind struct {
	Kind
	defaults func(t table) Denoiser
}

func denoiser(name, about string, defaults func(table) Denoiser) denoiserKind {
	keys := slices.DeleteFunc(keysOf(defaults(nil)), func(key string) bool { return key == "kind" })
	return denoiserKind{Kind{name, about, keys}, defaults}
}

// common is embedded in every denoiser's settings, and gives the usual answers.
type common struct {
	Kind string `json:"kind"`
}

func (c common) Name() string { return c.Kind }

func (common) complete(resolver, table) error { return nil }

func (common) exact() bool { return false }

func (r resolver) readDenoiser(e entry) (Denoiser, error) {
	t, kind, err := pick(denoiserKinds, e, "kind")
	if err != nil {
		return nil, err
	}
	d := kind.defaults(t)
	if err := t.with(table{"kind": {kind.Name, e.place}}).decode(d, keysOf(d)); err != nil {
		return nil, err
	}
	if err := d.complete(r, t); err != nil {
		return nil, e.place.errorf("%w", err)
	}
	return d, nil
}

// NewDenoiser resolves a denoiser from flags alone, for a signal of the given
// shape. The settings' keys are those of a spec's denoiser table.
func NewDenoiser(settings []Setting, shape Shape) (Denoiser, error) {
	t := table{}
	for _, s := range settings {
		s.Key = "denoiser." + strings.TrimPrefix(s.Key, "denoiser.")
		var err error
		if t, err = s.apply(t); err != nil {
			return nil, err
		}
	}
	e := t["denoiser"]
	e.place = place{source: "--denoiser"}
	return resolver{Experiment: &Experiment{Signal: Signal{Shape: shape}}, file: &File{dir: "."}}.readDenoiser(e)
}

func (r resolver) needImage() error {
	if !r.Signal.Shape.IsImage() {
		return errors.New("this denoiser is for images, but the signal is a vector with no shape")
	}
	return nil
}
