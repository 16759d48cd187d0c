"""EM-VAMP in NumPy: the yardstick for `warmstart recover` on a dense matrix.

    python3 scripts/em_vamp.py A.npy y.npy x.npy

It follows Fletcher and Schniter, "Learning and free energies for vector
approximate message passing" (2017), with a Bernoulli-Gaussian prior. It is what
one would write for oneself: it checks nothing, and suits a well-behaved A.
"""

import sys

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]


def em_vamp(a: Array, y: Array, iterations: int = 200, tolerance: float = 1e-4) -> Array:
    """Returns the estimate of x, once a step changes it by less than the tolerance."""
    m, n = a.shape
    values, u = np.linalg.eigh(a @ a.T if m <= n else a.T @ a)
    s, x, vq, vw, share = np.zeros(n), np.zeros(n), y @ y / values.sum(), 1e-3 * y @ y / m, 0.1
    variance = vq / share
    for _ in range(iterations):
        z, gain = y - a @ s, 1 / (values + vw / vq)
        step = u @ (gain * (z @ u)) @ a if m <= n else u @ (gain * (z @ a @ u))
        gamma = values @ gain / n
        r, vh = s + step / gamma, vq * (1 / gamma - 1)
        vw = (np.sum((z - a @ step) ** 2) + vw * n * gamma) / m
        shrink = variance / (variance + vh)
        active = 1 / (1 + (1 - share) / share * np.sqrt(1 + variance / vh) * np.exp(-shrink * r**2 / (2 * vh)))
        last, x, square = x, active * shrink * r, active * shrink * (vh + shrink * r**2)
        alpha, share, variance = np.mean(square - x**2) / vh, active.mean(), square.sum() / active.sum()
        s, vq = (x - alpha * r) / (1 - alpha), vh * alpha / (1 - alpha)
        if np.linalg.norm(x - last) < tolerance * np.linalg.norm(x):
            break
    return x


if __name__ == "__main__":
    np.save(sys.argv[3], em_vamp(np.load(sys.argv[1]), np.load(sys.argv[2])))
