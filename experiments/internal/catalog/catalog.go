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
		imageKind, bernoulliSignalKind, nonNegativeSignalKind, alphabetSignalKind, fileSignalKind,
	)
	Operators = newFamily("kind",
		fijlKind, gaussianKind, hadamardKind, fourierKind, fileOperatorKind, commandOperatorKind,
	)
	Channels = newFamily("kind",
		noChannelKind, signKind, quantizeKind, clipKind,
	)
	Denoisers = newFamily("kind",
		bm3dKind, nlmKind, bernoulliKind, mixtureKind, nonNegativeKind, alphabetKind, softKind, commandDenoiserKind,
	)
	Algorithms = newFamily("algorithm",
		wsChebyshevKind, wsCGKind, wsGDKind, vampKind, cgVAMPKind, mampKind, campKind, ampKind,
		pnpKind, fistaKind, oracleKind, commandAlgorithmKind,
	)
)
