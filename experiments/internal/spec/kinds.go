package spec

import (
	"slices"

	"github.com/warmstart/warmstart/algos"
)

// The tables of names. A new denoiser or algorithm needs one line here.

var signals = []Kind{
	{"image", "a grey image, flattened by rows", []string{"path", "name", "fallback", "size"}},
	{"bernoulli-gaussian", "0, or N(0, 1/sparsity); drawn for each realization", []string{"n", "sparsity"}},
	{"file", "a vector or an image from a file of numbers", []string{"path"}},
}

var operators = []Kind{
	{"fijl", "the paper's fast ill-conditioned transform", []string{"kappa", "delta"}},
	{"gaussian", "dense, with independent Gaussian entries", []string{"delta"}},
	{"file", "your own matrix, dense or sparse", []string{"path"}},
}

var denoiserKinds = []denoiserKind{
	denoiser("bm3d", "two-stage BM3D, for images", newBM3D),
	denoiser("nlm", "non-local means, for images", newNLM),
	denoiser("bernoulli-gaussian", "the posterior mean of a sparse signal", newBernoulli),
	denoiser("soft-threshold", "soft thresholding", newSoft),
	denoiser("command", "a program of your own, in any language", newCommand),
}

var warmKeys = []string{"inner", "correction", "variance", "spectrum", "divergence", "damping"}

var algorithms = []algorithmKind{
	{Kind{"vamp", "VAMP, with the exact inverse", []string{"variance", "spectrum", "divergence", "damping"}}, Method{Spectrum: "exact"}, memoryless, Method.vamp},
	{Kind{"cg-vamp", "VAMP with conjugate gradients from a cold start", []string{"inner", "divergence", "damping"}}, Method{}, memoryless, Method.cgVAMP},
	{Kind{"ws-cg", "warm-started conjugate gradients", warmKeys}, Method{}, longMemory, Method.wsCG},
	{Kind{"ws-gd", "warm-started gradient descent", warmKeys}, Method{}, longMemory, Method.wsGD},
	{Kind{"mamp", "Memory AMP", []string{"spectrum", "divergence", "damping"}}, Method{Divergence: "monte-carlo", Damping: 3}, longMemory, Method.mamp},
	{Kind{"amp", "AMP, for Gaussian matrices", []string{"divergence"}}, Method{Divergence: "monte-carlo"}, memoryless, Method.amp},
}

var (
	corrections = map[string]algos.Correction{"moments": algos.Moments{}, "recursion": algos.Recursion{}, "quadrature": algos.Quadrature{}}
	divergences = map[string]algos.Divergence{"exact": algos.Exact{}, "polynomial": algos.Polynomial{}, "monte-carlo": algos.MonteCarlo{}}
	variances   = map[string]algos.Variance{"robust": algos.VarianceRobust, "theorem3": algos.VarianceTheorem3}
	sources     = map[string]algos.SpectrumSource{"exact": algos.SpectrumExact, "moments": algos.SpectrumMoments, "lanczos": algos.SpectrumLanczos}
)

// Kind describes one signal, operator, denoiser or algorithm.
type Kind struct {
	Name, About string
	Keys        []string
}

func (k Kind) kind() Kind { return k }

func (k Kind) has(key string) bool { return slices.Contains(k.Keys, key) }

type kinded interface{ kind() Kind }

func kindsOf[T kinded](rows []T) []Kind {
	kinds := make([]Kind, len(rows))
	for i, row := range rows {
		kinds[i] = row.kind()
	}
	return kinds
}

// Catalog lists what a spec can name.
type Catalog struct{ Algorithms, Signals, Operators, Denoisers []Kind }

// Kinds returns the catalog.
func Kinds() Catalog {
	return Catalog{kindsOf(algorithms), kindsOf(signals), kindsOf(operators), kindsOf(denoiserKinds)}
}

func find[T kinded](rows []T, name string) (row T, ok bool) {
	i := slices.IndexFunc(rows, func(r T) bool { return r.kind().Name == name })
	if i < 0 {
		return row, false
	}
	return rows[i], true
}

// pick returns e's table, and the row that its key names.
func pick[T kinded](rows []T, e entry, key string) (t table, row T, err error) {
	if t, err = e.table(); err != nil {
		return nil, row, err
	}
	var names []string
	for _, r := range rows {
		names = append(names, r.kind().Name)
	}
	if _, ok := t[key]; !ok {
		// A misspelling is the likeliest reason for the key to be missing.
		allowed := append(keysOf(&Curve{}), key)
		for _, r := range rows {
			allowed = append(allowed, r.kind().Keys...)
		}
		if err := t.checkKeys(allowed); err != nil {
			return nil, row, err
		}
		return nil, row, e.place.errorf("%q is missing; it is one of %q", key, names)
	}
	name, err := t[key].text(names)
	row, _ = find(rows, name)
	return t, row, err
}
