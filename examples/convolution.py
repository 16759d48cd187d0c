"""An external operator: convolution with a random filter, of which some outputs are kept."""

from types import SimpleNamespace

import numpy as np

import warmstart


def convolution(draw: warmstart.Draw) -> SimpleNamespace:
    rng, n = np.random.default_rng(draw.seed), draw.n
    response = np.fft.rfft(rng.standard_normal(n))
    kept = rng.permutation(n)[: round(draw.parameters.get("delta", 0.5) * n)]

    def matvec(x: np.ndarray) -> np.ndarray:
        return np.fft.irfft(response * np.fft.rfft(x), n)[kept]

    def rmatvec(y: np.ndarray) -> np.ndarray:
        filled = np.zeros(n)
        filled[kept] = y
        return np.fft.irfft(response.conj() * np.fft.rfft(filled), n)

    return SimpleNamespace(shape=(len(kept), n), matvec=matvec, rmatvec=rmatvec)


warmstart.serve(operator=convolution)
