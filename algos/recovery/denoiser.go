package recovery

import (
	"context"
	"math"
	"slices"

	"github.com/warmstart/warmstart/algos/internal/ep"
	"github.com/warmstart/warmstart/denoisers"
	"github.com/warmstart/warmstart/linop"
)

// A priorKind is what the choice of a method needs to know of the user's denoiser, or of there being none.
type priorKind struct {
	// separable says that it treats each entry on its own. The options then stand for it in expectation propagation.
	separable bool
	options   ep.Options
	// scaleFree says that it suits x as well when each entry has been given another scale.
	scaleFree bool
	guided    bool
	name      string
}

func kindOfPrior(s Settings) (priorKind, error) {
	if s.Denoiser == nil {
		return priorKind{separable: true, scaleFree: true, guided: true}, nil
	}
	d, err := s.Denoiser(1, 1)
	learned := func(o ep.Options) (priorKind, error) {
		return priorKind{separable: true, options: o, scaleFree: true, name: nameOf(d)}, err
	}
	switch d := d.(type) {
	case *denoisers.LearnedSparse:
		return learned(ep.Options{Only: ep.Sparse, Sparsity: d.Sparsity})
	case *denoisers.LearnedNonNegative:
		if d.Sparsity > 0 {
			return learned(ep.Options{Only: ep.Sparse, Sparsity: d.Sparsity, NonNegative: true})
		}
		return learned(ep.Options{NonNegative: true})
	case *denoisers.Mixture:
		return learned(ep.Options{Only: ep.Levels})
	case denoisers.Separable:
		return priorKind{separable: true, options: ep.Options{Denoiser: d}, name: nameOf(d)}, err
	}
	_, guided := d.(denoisers.Guided)
	return priorKind{guided: guided}, err
}

// newDenoiser makes the denoiser for one run, on an x of about the given root mean square.
func (p *problem) newDenoiser(size float64) (d denoisers.Denoiser, err error) {
	s := p.job.settings
	if p.guide != nil {
		size = max(size, rootMeanSquare(p.guide))
	}
	switch {
	case s.Denoiser != nil:
		d, err = s.Denoiser(size, p.workers)
	case !p.asVector: // a photograph's power is about that of mid-grey
		d, err = denoisers.NewBM3D(s.Height, s.Width, denoisers.BM3DSettings{Peak: 2 * size, Workers: p.workers})
	case s.NonNegative:
		d = new(denoisers.LearnedNonNegative)
	default:
		d = &denoisers.LearnedSparse{Complex: s.X == linop.Complex}
	}
	if err == nil && p.guide != nil {
		err = d.(denoisers.Guided).SetGuide(p.guide)
	}
	_, exact := d.(denoisers.Differentiable)
	if _, joint := d.(*denoisers.TV); !p.asVector && s.X == linop.Complex && !exact && !joint {
		d = &byParts{d, make([]float64, s.Height*s.Width), make([]float64, s.Height*s.Width)}
	}
	if s.NonNegative && !exact {
		d = clipped{d}
	}
	return d, err
}

// nameOf describes a denoiser, after "with".
func nameOf(d denoisers.Denoiser) string {
	switch d := d.(type) {
	case *byParts:
		return nameOf(d.plane)
	case clipped:
		return nameOf(d.inner)
	case *denoisers.LearnedSparse, *denoisers.LearnedNonNegative:
		return "a learned sparse prior"
	case *denoisers.Mixture:
		return "a learned mixture prior"
	case *ep.Student:
		return "a learned heavy-tailed prior"
	case *denoisers.BM3D:
		return "BM3D"
	case *denoisers.NLM:
		return "non-local means"
	case *denoisers.TV:
		return "total variation"
	case denoisers.Alphabet:
		return "the alphabet"
	}
	return "the given denoiser"
}

// mixtureOf returns the prior that a denoiser has learned, or nil if it is none that learns.
func mixtureOf(d denoisers.Denoiser) *ep.Mixture {
	spikeAnd := func(sparsity, variance float64) []denoisers.Component {
		return []denoisers.Component{{Weight: 1 - sparsity}, {Weight: sparsity, Variance: variance}}
	}
	switch d := d.(type) {
	case *denoisers.LearnedSparse:
		return &ep.Mixture{Components: spikeAnd(d.Prior().Sparsity, d.Prior().Variance/float64(linop.Field(d.Complex).Parts()))}
	case *denoisers.LearnedNonNegative:
		return &ep.Mixture{Components: spikeAnd(d.Prior().Sparsity, d.Prior().Variance), NonNegative: true}
	case *denoisers.Mixture:
		return &ep.Mixture{Components: d.Prior()}
	case *ep.Student:
		return d.Prior()
	}
	return nil
}

// wholeEntries turns the variances of one real value into those of an entry of so many parts.
func wholeEntries(components []denoisers.Component, parts int) []denoisers.Component {
	components = slices.Clone(components)
	for k := range components {
		components[k].Variance *= float64(parts)
	}
	return components
}

// likelierPrior returns a fresh denoiser whose prior explains r = x + N(0, v) clearly
// better than the sparse one does, or nil.
func (p *problem) likelierPrior(ctx context.Context, sparse denoisers.Denoiser, r []float64, v float64) (best denoisers.Denoiser, _ error) {
	s, variances, unused := p.job.settings, slices.Repeat([]float64{v}, len(r)), make([]float64, len(r))
	likelihood := func(d denoisers.Denoiser) float64 { return mixtureOf(d).Posterior(r, variances, s.X.Parts()).Evidence }
	// The heavy tail has no more parameters than the sparse prior. The mixture has seven
	// more, whose price is that of Schwarz's criterion.
	type rival struct {
		prior  denoisers.Denoiser
		price  float64
		rounds int
	}
	rivals := []rival{{&ep.Student{Field: s.X, NonNegative: s.NonNegative}, 0, 1}}
	if s.X == linop.Real && !s.NonNegative {
		rivals = append(rivals, rival{new(denoisers.Mixture), 7 * math.Log(float64(len(r))) / 2, 5})
	}
	score := likelihood(sparse)
	for _, rival := range rivals {
		for range rival.rounds {
			if err := rival.prior.Denoise(ctx, unused, r, v); err != nil {
				return nil, err
			}
		}
		if own := likelihood(rival.prior) - rival.price; own > score {
			best, score = rival.prior, own
		}
	}
	return best, nil
}

// byParts denoises the real and the imaginary part of an image in turn.
type byParts struct {
	plane   denoisers.Denoiser
	in, out []float64
}

func (d *byParts) Denoise(ctx context.Context, dst, r []float64, variance float64) error {
	for part := range 2 {
		for i := range d.in {
			d.in[i] = r[2*i+part]
		}
		if err := d.plane.Denoise(ctx, d.out, d.in, variance); err != nil {
			return err
		}
		for i, v := range d.out {
			dst[2*i+part] = v
		}
	}
	return nil
}

// clipped sets the negative values of a denoiser's output to zero.
type clipped struct{ inner denoisers.Denoiser }

func (d clipped) Denoise(ctx context.Context, dst, r []float64, variance float64) error {
	err := d.inner.Denoise(ctx, dst, r, variance)
	clip(dst)
	return err
}
