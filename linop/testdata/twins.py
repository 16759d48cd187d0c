"""Writes twins.json: products computed by NumPy, SciPy and PyWavelets.

Run it from this folder. Each case holds an operator's settings, an x, and the
textbook transform y of that x. Complex values are interleaved.
"""

import json

import numpy as np
import pywt
from scipy import fft, linalg

rng = np.random.default_rng(1)
cases: list[dict[str, object]] = []


def draw(shape: tuple[int, ...], is_complex: bool = False) -> np.ndarray:
    """Small whole numbers keep the file short."""
    values = rng.integers(-9, 10, shape).astype(float)
    return values + 1j * draw(shape) if is_complex else values


def flat(values: np.ndarray) -> list[float]:
    return [float(f"{v:.14g}") for v in np.ascontiguousarray(values).ravel().view(float)]


def add(kind: str, x: np.ndarray, y: np.ndarray, **settings: object) -> None:
    height, width = x.shape
    cases.append(dict(kind=kind, height=height, width=width, complex=np.iscomplexobj(x), **settings, x=flat(x), y=flat(y)))


def hadamard(n: int, m: int, signed: bool) -> None:
    x, rows, signs = draw((1, n)), rng.permutation(n)[:m], rng.choice([-1.0, 1.0], n)
    y = linalg.hadamard(n)[rows] @ (x[0] * signs if signed else x[0])
    add("hadamard", x, y, rows=rows.tolist(), signs=flat(signs) if signed else None)


def sequency(height: int, width: int, m: int) -> None:
    def by_sign_changes(n: int) -> np.ndarray:
        h = linalg.hadamard(n)
        return h[np.argsort((np.diff(h) != 0).sum(axis=1))]

    x = draw((height, width))
    order = np.argsort(np.add.outer(range(height), range(width)).ravel(), kind="stable")
    add("sequency", x, (by_sign_changes(height) @ x @ by_sign_changes(width).T).ravel()[order[:m]])


def fourier(height: int, width: int, is_complex: bool, share: float, signed: bool, patterns: int) -> None:
    x, signs = draw((height, width), is_complex), rng.choice([-1.0, 1.0], (height, width))
    mask = rng.random(x.shape) < share
    stack = draw((patterns, height, width), True)
    y = np.fft.fft2((stack if patterns else 1) * (signs if signed else 1) * x, norm="ortho")[..., mask]
    add("fourier", x, y, mask=mask.ravel().tolist(), signs=flat(signs) if signed else None, patterns=[flat(p) for p in stack])


def basis(name: str, height: int, width: int, is_complex: bool) -> None:
    x = draw((height, width), is_complex)
    if name == "dct":
        y = fft.dctn(x, norm="ortho")
    else:
        y = pywt.coeffs_to_array(pywt.wavedecn(x.squeeze(), name, "periodization"))[0]
    add(name, x, y)


for n, m, signed in [(1, 1, True), (2, 2, True), (4, 3, False), (8, 8, True), (32, 10, False), (128, 20, True)]:
    hadamard(n, m, signed)
for height, width, m in [(1, 16, 16), (8, 4, 32), (4, 16, 23)]:
    sequency(height, width, m)
for is_complex in (False, True):
    fourier(1, 1, is_complex, 1, False, 0)
    fourier(1, 19, is_complex, 0.5, True, 0)
    fourier(6, 1, is_complex, 1, False, 0)
    fourier(8, 8, is_complex, 0.4, True, 0)
    fourier(5, 7, is_complex, 1, False, 2)
    fourier(17, 6, is_complex, 0.2, True, 1)
    x, a = draw((1, 5), is_complex), draw((3, 5), True)
    add("matrix", x, a @ x[0], matrix=flat(a))
    basis("dct", 5, 3, is_complex)
    basis("haar", 4, 4, is_complex)
    basis("db4", 1, 32, is_complex)
basis("dct", 1, 16, False)
basis("haar", 8, 1, False)
basis("db4", 14, 16, False)

with open("twins.json", "w", encoding="utf-8") as file:
    file.write("[\n" + ",\n".join(json.dumps(case, separators=(",", ":")) for case in cases) + "\n]\n")
