package catalog

import (
	"errors"
	"fmt"
	"math/rand/v2"

	"gonum.org/v1/gonum/floats"

	"github.com/warmstart/warmstart/denoisers"
	"github.com/warmstart/warmstart/experiments/internal/config"
	"github.com/warmstart/warmstart/experiments/internal/layout"
)

// Signal says what x is.
type Signal interface {
	Part
	// String describes it under a figure.
	fmt.Stringer
	Traits() Traits
	// Draw returns x for one realization. The caller must not change it.
	Draw(rng *rand.Rand) []float64

	// resolve checks the settings and reads the files. A set gives several signals.
	resolve(env *Env, t config.Table, limits Limits) ([]Signal, error)
}

// Shape is the size of a signal.
type Shape = layout.Shape

// Traits is what the other parts of a run may know of its signal.
type Traits struct {
	Shape Shape
	// Name is that of its file, if it has one.
	Name string
	// White is an image's white level, and zero for any other signal.
	White float64
	// Power is ‖x‖²/N, where that is the same in every realization.
	Power float64
	// Sparsity is the share of entries that are not zero, if that is known.
	Sparsity float64
	// Alphabet holds its symbols, if it has any.
	Alphabet *denoisers.Alphabet
	// Prior is the distribution of its entries, if they are drawn independently.
	Prior denoisers.Prior
	// StandsInFor is the absent file that it replaces, if any.
	StandsInFor string
}

// Limits bound the size of a signal.
type Limits struct {
	// Columns is the number of entries that the operator needs, or zero if any will do.
	Columns int
	// Quick shrinks a signal that is free to shrink.
	Quick bool
}

// The sizes that Quick allows.
const (
	quickSide = 512
	quickN    = 16384
)

// WhiteLevel guesses the scale of an image in a file of numbers, from its
// brightest value: that of floats, of 8 bits or of 16 bits.
func WhiteLevel(brightest float64) float64 {
	for _, white := range []float64{1, 255, 65535} {
		if brightest <= 1.5*white {
			return white
		}
	}
	return brightest
}

// Signals returns the signal that e describes, or the members of its set.
func (env *Env) Signals(e config.Entry, limits Limits) ([]Signal, error) {
	s, t, err := decode[Signal](Signals, e)
	if err != nil {
		return nil, err
	}
	limits.Quick = limits.Quick && limits.Columns == 0
	set, err := s.resolve(env, t, limits)
	return set, e.Place.Wrap(err)
}

type signal struct {
	part
	traits Traits
}

func (s *signal) Traits() Traits { return s.traits }

// drawnSignal is a vector with independent entries.
type drawnSignal struct {
	signal
	N int `json:"n,omitzero" in:"[2, 1e9]"`

	chance float64 // of an entry that draw fills
}

// size sets the shape of a signal of that sparsity.
func (s *drawnSignal) size(limits Limits, sparsity float64) error {
	if s.N == 0 {
		s.N = limits.Columns
	} else if limits.Quick {
		s.N = min(s.N, quickN)
	}
	switch {
	case s.N == 0:
		return errors.New(`"n" is missing`)
	case sparsity == 0:
		return errors.New(`"sparsity" is missing`)
	case float64(s.N)*sparsity < 1:
		return fmt.Errorf("n·sparsity is %g, so the signal would mostly be zero; make it at least 1", float64(s.N)*sparsity)
	}
	s.traits.Shape.Height, s.chance = s.N, sparsity
	return nil
}

// draw has fill set each entry that is not to be zero.
func (s *drawnSignal) draw(rng *rand.Rand, fill func(entry []float64)) []float64 {
	x := make([]float64, s.traits.Shape.Len())
	size := len(x) / s.N
	for floats.Dot(x, x) == 0 { // a zero signal has no NMSE
		for i := 0; i < len(x); i += size {
			if rng.Float64() < s.chance {
				fill(x[i : i+size])
			}
		}
	}
	return x
}

// storedSignal comes from a file, and is the same in every realization.
type storedSignal struct {
	signal
	values []float64
}

func (s *storedSignal) Draw(*rand.Rand) []float64 { return s.values }

func (s *storedSignal) String() string {
	shape := s.traits.Shape
	if shape.IsImage() {
		return fmt.Sprintf("Image '%s', %d×%d", s.traits.Name, shape.Height, shape.Width)
	}
	return fmt.Sprintf("Signal '%s', N = %d", s.traits.Name, shape.Height)
}

// identity has the file alone: its size enters the hash as the shape.
func (s *storedSignal) identity(config.Fields) config.Fields {
	return config.Fields{}.With("kind", s.Name()).With("path", s.inputs[0].identity())
}

// hold counts the signal's memory, and refuses one that has no NMSE.
func (s *storedSignal) hold(env *Env) error {
	env.Bytes += 8 * float64(len(s.values))
	energy := floats.Dot(s.values, s.values)
	if !(energy > 1e-100 && energy < 1e100) {
		return fmt.Errorf("%s: ‖x‖² is %g, so the NMSE is undefined", s, energy)
	}
	s.traits.Power = energy / float64(len(s.values))
	return nil
}
