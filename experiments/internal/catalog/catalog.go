// Package catalog holds what a spec can name: the kinds of signal, operator,
// channel, denoiser and algorithm.
//
// A kind is one file and one row below. Its file has a struct, whose tags give
// its keys and their limits (see package config), and methods that read its
// inputs, estimate its memory and build it. Every key enters a run's hash,
// unless the kind says otherwise. Nothing else tests a kind's name.
package catalog

// The families of kinds.
var (
	Signals = newFamily("kind",
		imageKind, bernoulliSignalKind, fileSignalKind,
	)
	Operators = newFamily("kind",
		fijlKind, gaussianKind, fileOperatorKind,
	)
	Denoisers = newFamily("kind",
		bm3dKind, nlmKind, bernoulliKind, softKind, commandDenoiserKind,
	)
	Algorithms = newFamily("algorithm",
		vampKind, cgVAMPKind, wsCGKind, wsGDKind, wsChebyshevKind, mampKind, ampKind,
	)
)
