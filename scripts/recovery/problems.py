"""Draws the seeded problems on which `recover` is compared with its baselines."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray
from scipy import linalg, ndimage
from skimage import data, transform

Array = NDArray[np.float64]
# A vector has height 1.
Shape = tuple[int, int]


@dataclass(frozen=True)
class Problem:
    matrix: str
    signal: str
    shape: Shape
    snr_db: float
    a: Array
    x: Array
    y: Array


def gaussian(rng: Generator, m: int, shape: Shape) -> Array:
    return rng.standard_normal((m, shape[0] * shape[1]))


def ill_conditioned(rng: Generator, m: int, shape: Shape) -> Array:
    u, _, vt = linalg.svd(gaussian(rng, m, shape), full_matrices=False)
    return u * np.geomspace(1, 10 ** -rng.uniform(1, 4), m) @ vt


def zero_one(rng: Generator, m: int, shape: Shape) -> Array:
    return 1.0 * (rng.random((m, shape[0] * shape[1])) < rng.choice([0.2, 0.5]))


def sparse_matrix(rng: Generator, m: int, shape: Shape) -> Array:
    a = gaussian(rng, m, shape)
    scales = 10 ** rng.uniform(0, rng.choice([0, 1]), (m, 1))
    return scales * a * (rng.random(a.shape) < rng.uniform(0.04, 0.15))


def tall(rng: Generator, _: int, shape: Shape) -> Array:
    return gaussian(rng, int(shape[0] * shape[1] * rng.uniform(1.1, 2)), shape)


def correlated(rng: Generator, m: int, shape: Shape) -> Array:
    """Regressors that follow their neighbours or a few factors, half the time in unlike units."""
    a = gaussian(rng, m, shape)
    n = a.shape[1]
    if rng.random() < 0.6:
        a = a @ linalg.cholesky(linalg.toeplitz(rng.uniform(0.5, 0.95) ** np.arange(n)))
    else:
        a += rng.standard_normal((m, 4)) @ rng.standard_normal((4, n))
    return a * 10 ** rng.uniform(0, rng.choice([0, 1]), n)


def hadamard(rng: Generator, m: int, shape: Shape) -> Array:
    """The lowest sequencies, or the row of ones and random others, with or without signs."""
    down, across = (linalg.hadamard(side, float) for side in shape)
    h = np.kron(down, across)
    changes = np.add.outer(*((np.diff(f) != 0).sum(1) for f in (down, across))).ravel()
    kind = rng.integers(3)
    if kind == 0:
        return h[np.argsort(changes, kind="stable")[:m]]
    rows = h[np.r_[0, 1 + rng.permutation(len(h) - 1)[: m - 1]]]
    return rows * rng.choice([-1, 1], len(h)) if kind == 1 else rows


def fourier(rng: Generator, m: int, shape: Shape) -> Array:
    """Real and imaginary parts of frequencies drawn evenly, or mostly low ones."""
    f = np.kron(*(linalg.dft(side, "sqrtn") for side in shape))
    radius = np.hypot.outer(*(np.fft.fftfreq(side) for side in shape)).ravel()[1:]
    odds = radius ** -rng.choice([0, 1.5])
    rows = f[np.r_[0, 1 + rng.choice(len(odds), m // 2, replace=False, p=odds / odds.sum())]]
    return np.vstack([rows.real, rows.imag])


def blur(rng: Generator, _: int, shape: Shape) -> Array:
    width = rng.uniform(0.7, 2)
    return np.kron(*(ndimage.gaussian_filter1d(np.eye(side), width, mode="wrap") for side in shape))


def inpainting(rng: Generator, m: int, shape: Shape) -> Array:
    n = shape[0] * shape[1]
    return np.eye(n)[rng.permutation(n)[:m]]


def sparse(rng: Generator, m: int, shape: Shape) -> Array:
    x = np.zeros(shape[1])
    k = max(int(min(m, len(x)) * rng.uniform(0.06, 0.35)), 5)
    x[rng.permutation(len(x))[:k]] = rng.standard_normal(k)
    return np.abs(x) if rng.random() < 0.25 else x


def compressible(rng: Generator, _: int, shape: Shape) -> Array:
    n = shape[1]
    return rng.permutation(np.arange(1, n + 1) ** -rng.uniform(0.6, 1.5)) * rng.choice([-1, 1], n)


def discrete(rng: Generator, m: int, shape: Shape) -> Array:
    if rng.random() < 0.25:
        return rng.choice([-1.0, 1.0], shape[1])
    return np.sign(sparse(rng, m, shape))


def image(rng: Generator, _: int, shape: Shape) -> Array:
    whole = (data.camera, data.coins, data.moon, data.text)[rng.integers(4)]()
    height, width = (side * int(rng.integers(2, 6)) for side in shape)
    top, left = rng.integers(whole.shape[0] - height), rng.integers(whole.shape[1] - width)
    part = whole[top : top + height, left : left + width]
    return transform.resize(part.astype(float), shape, anti_aliasing=True).ravel()


Drawer = Callable[[Generator, int, Shape], Array]
MATRICES: list[Drawer] = [gaussian, ill_conditioned, zero_one, sparse_matrix, tall, correlated, hadamard, fourier, blur, inpainting]
SIGNALS: list[Drawer] = [sparse, compressible, discrete, image]


def draw(seed: int) -> Problem:
    """Any 40 seeds in a row pair every kind of matrix with every kind of signal."""
    rng = np.random.default_rng(seed)
    matrix, signal = MATRICES[seed % len(MATRICES)], SIGNALS[seed // len(MATRICES) % len(SIGNALS)]
    shape = (16, 32) if signal is image else (1, int(rng.choice([128, 256, 256, 512])))
    a = matrix(rng, int(shape[0] * shape[1] * rng.uniform(0.25, 0.75)), shape)
    while not (a @ (x := signal(rng, len(a), shape))).any():
        continue  # A mask has missed every entry that is not zero.
    clean, snr_db = a @ x, rng.uniform(10, 50) + (15 if signal is image else 0)
    y = clean + np.sqrt(np.mean(clean**2) / 10 ** (snr_db / 10)) * rng.standard_normal(len(a))
    return Problem(matrix.__name__, signal.__name__, shape, snr_db, a, x, y)
