package catalog

import (
	"github.com/warmstart/warmstart/algos"
)

// The algorithms that need nothing but their keys.
var (
	wsChebyshevKind = &Kind{
		Name: "ws-chebyshev", About: "warm-started Chebyshev steps; the one to start with", remark: "warmstart's own method",
		keys:    []string{"inner", "spectrum", "probes", "divergence", "damping", "relaxation", "memory", "as_noise"},
		planner: algos.WSChebyshev{}, defaults: newMethod,
	}
	cgVAMPKind = &Kind{
		Name: "cg-vamp", About: "VAMP with conjugate gradients from a cold start",
		keys: []string{"inner", "divergence", "damping"}, planner: algos.CGVAMP{}, defaults: newMethod,
	}
	mampKind = &Kind{
		Name: "mamp", About: "Memory AMP",
		keys: []string{"spectrum", "probes", "divergence", "damping"}, planner: algos.MAMP{}, defaults: newMethod,
	}
	campKind = &Kind{
		Name: "camp", About: "convolutional AMP",
		keys: []string{"taps", "spectrum", "probes", "divergence"}, planner: algos.CAMP{}, defaults: newMethod,
	}
	ampKind = &Kind{
		Name: "amp", About: "AMP, for Gaussian matrices", NeedsIndependent: true,
		alias: map[string]string{"d-amp": "with an image denoiser", "damp": "with an image denoiser", "bm3d-amp": "with the denoiser bm3d"},
		keys:  []string{"divergence", "relaxation"}, planner: algos.AMP{}, defaults: newMethod,
	}
	epKind = &Kind{
		Name: "ep", About: "expectation propagation, with a variance for each entry; for any small A", Baseline: true, Denoising: NeedsPrior,
		remark: "factors a matrix at every iteration, which its products do not show",
		keys:   []string{}, planner: algos.EP{}, defaults: newMethod,
	}
	pnpKind = &Kind{
		Name: "pnp-admm", About: "plug-and-play ADMM, which assumes nothing of A", Baseline: true,
		alias: map[string]string{"pnp": "with any denoiser", "admm": "with any denoiser"},
		keys:  []string{"inner", "last_sigma", "schedule"}, planner: algos.PnPADMM{}, defaults: newMethod,
	}
)
