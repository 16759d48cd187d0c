package catalog

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"path/filepath"
	"slices"

	"github.com/warmstart/warmstart/experiments/internal/arrayio"
	"github.com/warmstart/warmstart/experiments/internal/config"
	"github.com/warmstart/warmstart/experiments/internal/layout"
	"github.com/warmstart/warmstart/linop"
)

type fourier struct {
	operator
	Delta   float64 `json:"delta,omitzero" in:"(0, 64]"`
	Density string  `json:"density,omitzero" of:"uniform variable"`
	Mask    string  `json:"mask,omitzero" path:""`
	Centred bool    `json:"centred,omitzero"`
	Masks   int     `json:"masks,omitzero" in:"[1, 64]"`
	signsKey

	given layout.Mask // that of the file
}

func (o *fourier) String() string {
	switch {
	case o.Masks > 0:
		return "coded diffraction"
	case o.Mask != "":
		return fmt.Sprintf("Fourier mask '%s'", filepath.Base(o.Mask))
	}
	return "Fourier (" + o.Density + " density)"
}

func (o *fourier) identity(settings config.Fields) config.Fields {
	if o.Mask == "" {
		return settings
	}
	return settings.With("mask", o.inputs[0].identity())
}

func (o *fourier) Columns() int { return len(o.given.Kept) }

func (o *fourier) patterns() int { return max(o.Masks, 1) }

func (o *fourier) resolve(env *Env, t config.Table) error {
	if !t.Has("signs") { // They would undo a mask that favours low frequencies, and coded diffraction has its own.
		o.Signs = o.Density != "variable" && !t.Has("mask") && !t.Has("masks")
	}
	if o.Mask != "" {
		return o.readMask(env, t)
	}
	o.Density, o.Delta, o.Centred = cmp.Or(o.Density, "uniform"), cmp.Or(o.Delta, float64(o.Masks)), false
	switch {
	case o.Delta == 0:
		return errors.New(`"delta" is missing; give it, or a mask`)
	case o.Delta > float64(o.patterns()):
		return t["delta"].Place.Errorf("%g is more than all frequencies, which is %d; raise masks", o.Delta, o.patterns())
	}
	return nil
}

func (o *fourier) readMask(env *Env, t config.Table) error {
	if o.Density != "" {
		return errors.New("give a density or a mask, and not both")
	}
	if o.Delta != 0 { // perhaps inherited, so no error
		env.Notef("the mask %s decides δ, so operator.delta is not used", o.Mask)
	}
	o.Mask, o.Delta = env.Locate(o.Mask, t["mask"]), 0
	array, err := o.readInput(env, o.Mask, arrayio.Options{Want: arrayio.Any, Dense: true})
	if err != nil {
		return t["mask"].Place.Wrap(err)
	}
	if o.given, err = layout.MaskOf(array, o.Centred); err != nil {
		return t["mask"].Place.Errorf("%s: %w", o.Mask, err)
	}
	if height, width := o.given.Shape.Sides(); !o.Centred && !o.given.Kept[0] && o.given.Kept[height/2*width+width/2] {
		env.Notef("%s keeps its centre and not its first entry; if frequency 0 is at its centre, set operator.centred = true", o.Mask)
	}
	return nil
}

// kept returns how many frequencies each pattern keeps.
func (o *fourier) kept(x Shape) int {
	return cmp.Or(o.given.Count, samples(o.Delta/float64(o.patterns()), x))
}

func (o *fourier) Fit(x Shape) (Fit, error) {
	kept, n := o.kept(x), x.Entries()
	f := Fit{Rows: 2 * kept * o.patterns(), Complex: true, Delta: cmp.Or(o.Delta, float64(kept*o.patterns())/float64(n))}
	if mask := o.given.Shape; o.Mask != "" && !slices.Equal(mask.Dims(), x.Dims()) {
		return f, fmt.Errorf("the mask %s has the shape %v and the signal %v; give a mask of the signal's shape", o.Mask, mask.Dims(), x.Dims())
	} else if kept < 1 {
		return f, fmt.Errorf("delta = %g leaves no measurement of %d values; make it at least %g", o.Delta, n, float64(o.patterns())/float64(n))
	}
	f.KnownGram = o.Masks == 0 || kept == n || o.Masks == 1 && x.Complex
	if x.Complex && o.Masks <= 1 { // the rows are orthogonal
		f.Spectrum = geometric(f.Delta, 1)
	}
	f.Bytes = float64(n)*(45+32*float64(o.Masks)) + 24*float64(f.Rows)
	if !x.IsImage() {
		f.Bytes += 200 * float64(n)
	}
	if !o.Signs && o.Masks == 0 {
		f.Structured = withoutSigns
	}
	return f, nil
}

func (o *fourier) Draw(_ context.Context, _ Host, x Shape, rng *rand.Rand) (_ Drawn, err error) {
	s := linop.FourierSettings{X: x.Field(), Signs: o.draw(x, rng), Mask: o.given.Kept}
	s.Height, s.Width = x.Sides()
	for range o.Masks {
		s.Patterns = append(s.Patterns, linop.RandomPhases(x.Entries(), rng))
	}
	switch o.Density {
	case "uniform":
		s.Mask, err = linop.UniformMask(o.kept(x), s.Height, s.Width, rng)
	case "variable":
		s.Mask, err = linop.VariableMask(o.kept(x), s.Height, s.Width, rng)
	}
	if err != nil {
		return Drawn{}, err
	}
	a, err := linop.NewFourier(s)
	return Drawn{A: a, Complex: true, Definition: func() []arrayio.Named { return defineFourier(s, x, a.Gain()) }}, err
}

func defineFourier(s linop.FourierSettings, x Shape, gain float64) []arrayio.Named {
	mask := make([]float64, len(s.Mask))
	for i, kept := range s.Mask {
		if kept {
			mask[i] = 1
		}
	}
	all := []arrayio.Named{signsOf(s.Signs, x), {Name: "mask", Array: Shape{Height: x.Height, Width: x.Width}.Array(mask), Integers: true}, vector("gain", gain)}
	if s.Patterns == nil {
		return all
	}
	patterns := &arrayio.Array{Rows: len(s.Patterns), Cols: x.Height, Layers: x.Width, Complex: true}
	for _, v := range slices.Concat(s.Patterns...) {
		patterns.Data = append(patterns.Data, real(v), imag(v))
	}
	return append(all, arrayio.Named{Name: "patterns", Array: patterns})
}
