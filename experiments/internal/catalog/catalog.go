// Package catalog holds what a spec can name: the kinds of signal, operator,
// channel, denoiser and algorithm.
//
// A kind is a [Kind] and one entry below. Its file has a struct, whose tags give
// its keys and their limits (see package config), and methods that read its
// inputs, estimate its memory and build it. The library's algorithms share one
// such struct, [method]. Every key enters a run's hash, unless the kind says
// otherwise. Nothing else tests a kind's name.
package catalog

// The kinds that each part of a run can be.
var (
	Signals = newRegistry("kind",
		imageKind, bernoulliSignalKind, nonNegativeSignalKind, alphabetSignalKind, fileSignalKind,
	)
	Operators = newRegistry("kind",
		fijlKind, gaussianKind, haarKind, hadamardKind, fourierKind, fileOperatorKind, commandOperatorKind,
	)
	Channels = newRegistry("kind",
		noChannelKind, signKind, quantizeKind, clipKind,
	)
	Denoisers = newRegistry("kind",
		bm3dKind, nlmKind, tvKind, bernoulliKind, mixtureKind, nonNegativeKind, alphabetKind, softKind, commandDenoiserKind,
	)
	Algorithms = newRegistry("algorithm",
		wsChebyshevKind, wsCGKind, wsGDKind, vampKind, cgVAMPKind, mampKind, campKind, ampKind,
		epKind, pnpKind, fistaKind, oracleKind, bayesKind, commandAlgorithmKind,
	)
)
