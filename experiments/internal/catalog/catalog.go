// Package catalog holds what a spec can name: the kinds of signal, operator,
// channel, denoiser and algorithm.
//
// A kind is one row below and one file. The file has a struct, whose tags give
// its keys and their limits (see package config), and methods that read its
// inputs and build it. An algorithm of the library needs only its row, since
// all share the struct [method]. Every key enters a run's hash, unless the
// kind says otherwise. Nothing else tests a kind's name.
package catalog

import (
	"github.com/warmstart/warmstart/algos"
	"github.com/warmstart/warmstart/denoisers"
)

// Signals lists what x can be.
var Signals = newRegistry("kind", []*Kind{
	{
		Name: "image", About: "a grey image, or a set of them, flattened by rows", defaults: Signal(&image{}),
		displaces: map[string][]string{"name": {"path", "fallback"}, "path": {"name"}},
	},
	{Name: "bernoulli-gaussian", About: "0, or N(0, 1/sparsity); drawn for each realization", defaults: Signal(&bernoulliSignal{})},
	{Name: "non-negative", About: "0, or the size of an N(0, 1/sparsity); drawn for each realization", defaults: Signal(&nonNegativeSignal{})},
	{Name: "alphabet", About: "symbols, such as QPSK, all equally likely; drawn for each realization", defaults: Signal(&alphabetSignal{})},
	{Name: "file", About: "a vector or an image from a file of numbers", defaults: Signal(&fileSignal{}), required: []string{"path"}},
})

// Operators lists what A can be.
var Operators = newRegistry("kind", []*Kind{
	{Name: "fijl", About: "the paper's fast ill-conditioned transform", defaults: Operator(&fijl{}), required: []string{"kappa", "delta"}},
	{Name: "gaussian", About: "dense, with Gaussian entries", defaults: Operator(&gaussian{}), required: []string{"delta"}},
	{Name: "haar", About: "dense, with random singular vectors and geometric singular values", defaults: Operator(&haar{}), required: []string{"kappa", "delta"}},
	{Name: "hadamard", About: "rows of the Walsh-Hadamard transform, as in a single-pixel camera", defaults: Operator(&hadamard{Rows: "random"}), required: []string{"delta"}},
	{Name: "fourier", About: "samples of the 2-D Fourier transform, or coded diffraction", defaults: Operator(&fourier{})},
	{Name: "file", About: "your own matrix, dense or sparse", defaults: Operator(&fileOperator{Condition: true})},
	{Name: "command", About: "products from a program of your own, in any language", defaults: Operator(&commandOperator{program: newProgram(1)})},
})

// Channels lists what can happen to Ax + w.
var Channels = newRegistry("kind", []*Kind{
	{Name: "none", About: "y = Ax + w, the default", defaults: Channel(&noChannel{})},
	{Name: "sign", About: "one bit, which loses x's scale", defaults: Channel(&sign{})},
	{Name: "quantize", About: "a converter of some bits, or with given thresholds", defaults: Channel(&quantize{}), alias: map[string]string{"quantise": "spelt so"}},
	{Name: "clip", About: "cut off at ±level", defaults: Channel(&clip{Level: 1})},
})

// Denoisers lists the denoisers.
var Denoisers = newRegistry("kind", []*Kind{
	{
		Name: "bm3d", About: "two-stage BM3D, for images", Workspace: 20, private: []string{"threshold", "radius"},
		defaults: Denoiser(&bm3d{Preset: "fast", bm3dSettings: bm3dSettings(denoisers.BM3DFast())}),
	},
	{Name: "nlm", About: "non-local means, for images", Workspace: 20, defaults: Denoiser(&nlm{Patch: 7, Radius: 7, Strength: 0.7}), private: []string{"radius", "strength"}},
	{Name: "tv", About: "total variation, for images and piecewise constant vectors", Workspace: 32, defaults: Denoiser(&tv{Strength: 0.8}), private: []string{"strength"}},
	{Name: "bernoulli-gaussian", About: "the posterior mean of a sparse signal", Entrywise: true, Workspace: 32, defaults: Denoiser(&bernoulli{})},
	{Name: "mixture", About: "a spike and three Gaussians, fitted to the signal", Entrywise: true, Workspace: 32, defaults: Denoiser(&mixture{})},
	{Name: "non-negative", About: "the posterior mean of a sparse signal with no negative entry", Entrywise: true, Workspace: 32, defaults: Denoiser(&nonNegative{})},
	{Name: "alphabet", About: "the posterior mean over given symbols, by default the signal's", Entrywise: true, Workspace: 32, defaults: Denoiser(&alphabetPrior{})},
	{Name: "soft-threshold", About: "soft thresholding", Entrywise: true, Workspace: 32, defaults: Denoiser(&soft{Threshold: 1.14}), private: []string{"threshold"}},
	{Name: "command", About: "a program of your own, in any language", Workspace: 8, defaults: Denoiser(&commandDenoiser{newProgram(1)})},
})

// Algorithms lists the algorithms.
var Algorithms = newRegistry("algorithm", []*Kind{
	{
		Name: "ws-chebyshev", About: "warm-started Chebyshev steps; the one to start with", remark: "warmstart's own method",
		defaults: Algorithm(&method{}), planner: algos.WSChebyshev{}, keys: []string{"inner", "spectrum", "probes", "divergence", "damping", "relaxation", "memory", "as_noise"},
	},
	{Name: "ws-cg", About: "warm-started conjugate gradients", defaults: Algorithm(&warmStart{}), planner: algos.WSCG{}, keys: warmStartKeys},
	{Name: "ws-gd", About: "warm-started gradient descent", defaults: Algorithm(&warmStart{}), planner: algos.WSGD{}, keys: warmStartKeys},
	{
		Name: "vamp", About: "VAMP, with the exact inverse",
		defaults: Algorithm(&vamp{method{Spectrum: "exact"}}), planner: algos.VAMP{}, keys: []string{"variance", "spectrum", "divergence", "damping", "relaxation", "as_noise"},
		alias: map[string]string{"oamp": "which is the same method", "d-vamp": "with an image denoiser", "gvamp": "with a channel", "gamp": "with a channel"},
	},
	{
		Name: "cg-vamp", About: "VAMP with conjugate gradients from a cold start",
		defaults: Algorithm(&method{}), planner: algos.CGVAMP{}, keys: []string{"inner", "divergence", "damping"},
	},
	{Name: "mamp", About: "Memory AMP", defaults: Algorithm(&method{}), planner: algos.MAMP{}, keys: []string{"spectrum", "probes", "divergence", "damping"}},
	{Name: "camp", About: "convolutional AMP", defaults: Algorithm(&method{}), planner: algos.CAMP{}, keys: []string{"taps", "spectrum", "probes", "divergence"}},
	{
		Name: "amp", About: "AMP, for Gaussian matrices", NeedsIndependent: true,
		defaults: Algorithm(&method{}), planner: algos.AMP{}, keys: []string{"divergence", "relaxation"},
		alias: map[string]string{"d-amp": "with an image denoiser", "damp": "with an image denoiser", "bm3d-amp": "with the denoiser bm3d"},
	},
	{
		Name: "ep", About: "expectation propagation, with a variance for each entry; for any small A", Baseline: true, Denoising: NeedsPrior,
		defaults: Algorithm(&method{}), planner: algos.EP{}, remark: "factors a matrix at every iteration, which its products do not show",
	},
	{
		Name: "pnp-admm", About: "plug-and-play ADMM, which assumes nothing of A", Baseline: true,
		defaults: Algorithm(&method{}), planner: algos.PnPADMM{}, keys: []string{"inner", "last_sigma", "schedule"},
		alias: map[string]string{"pnp": "with any denoiser", "admm": "with any denoiser"},
	},
	{
		Name: "fista", About: "the lasso, by FISTA", Baseline: true, Denoising: NoDenoiser,
		defaults: Algorithm(&fista{}), planner: algos.FISTA{}, keys: []string{"lambda", "basis"},
		alias: map[string]string{"lasso": "which solves it"},
	},
	{
		Name: "oracle", About: "a bound: the LMMSE estimate that is told x's support", Baseline: true, Bound: true, Denoising: NoDenoiser,
		defaults: Algorithm(&oracle{}), planner: algos.Oracle{}, remark: "a bound, told the support",
	},
	{
		Name: "bayes", About: "a bound, for specs: the least error of any method, as N grows", Baseline: true, Bound: true, Theory: true, Denoising: NoDenoiser,
		defaults: Algorithm(&method{}), planner: algos.VAMP{}, // among whose fixed points the replica prediction chooses
		remark: "a bound, the Bayes-optimal error by the replica prediction",
		alias:  map[string]string{"replica": "which draws that prediction", "mmse": "which predicts that error"},
	},
	{
		Name: "command", About: "a method of your own, in any language", Baseline: true, Denoising: MayDenoise,
		defaults: Algorithm(&commandAlgorithm{program: newProgram(0), AsNoise: true}), // a run holds its process, so each job gets one
	},
})
