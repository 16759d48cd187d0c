#!/usr/bin/env python3
"""Draws the pictures of docs/own-data.md into docs/images, from simulated measurements.

It needs the warmstart package, SciPy, Pillow and matplotlib.
"""

import io
from pathlib import Path
from typing import Any

import matplotlib.pyplot as plt
import numpy as np
from bart import BEE, nmse_db, simulate
from matplotlib.figure import Figure
from numpy.typing import NDArray
from PIL import Image
from scipy import linalg

import warmstart

FOLDER = Path(__file__).parents[2] / "docs/images"
DPI = 100


def regression() -> Figure:
    """Fits 80 coefficients, of which 8 are not zero, to 50 observations. Neighbouring columns are correlated."""
    rng = np.random.default_rng(0)
    a = rng.multivariate_normal(np.zeros(80), linalg.toeplitz(0.6 ** np.arange(80)), size=50, method="cholesky")
    x = np.zeros(80)
    x[rng.choice(80, 8, replace=False)] = rng.choice([-1, 1], 8) * rng.uniform(0.5, 2, 8)
    result = warmstart.recover(a, a @ x + 0.7 * rng.standard_normal(50))
    assert result.sd is not None

    figure, ax = plt.subplots(figsize=(7.8, 2.8), layout="constrained")
    ax.plot(x, "o", color="tab:orange", markerfacecolor="none", label="truth")
    ax.errorbar(np.arange(80), result.x, 2 * result.sd, fmt=".", linewidth=1, label="recover, ± 2 standard deviations")
    ax.set(xlabel="column of A", ylabel="coefficient", xlim=(-1, 80))
    ax.legend(loc="lower center", bbox_to_anchor=(0.5, 1), ncols=2, frameon=False)
    ax.spines[["top", "right"]].set_visible(False)
    return figure


def mri() -> Figure:
    """Scans the bee with four coils, on about a third of the lines of k-space."""
    scan = simulate(256, 4)
    filled = np.fft.fftshift(np.fft.ifft2(np.fft.ifftshift(scan.kspace, (1, 2)), norm="ortho"), (1, 2))
    result = warmstart.recover("fourier", scan.kspace, mask=scan.mask, coils=scan.maps, centred_image=True)
    return side_by_side(scan.image, {"zero filling": (scan.maps.conj() * filled).sum(0), "recover": result.x})


def camera() -> Figure:
    """Shows the bee, at 64×64 pixels, through 1024 random patterns of zeros and ones."""
    rng = np.random.default_rng(0)
    image = np.asarray(Image.open(BEE).resize((64, 64), Image.Resampling.LANCZOS), float)
    patterns = rng.integers(2, size=(1024, 64, 64)).astype(float)
    a = patterns.reshape(1024, -1)
    clean = a @ image.ravel()
    y = clean + 0.01 * clean.std() * rng.standard_normal(1024)
    least_norm = (a.T @ linalg.solve(a @ a.T, y)).reshape(64, 64)
    return side_by_side(image, {"pseudo-inverse": least_norm, "recover": warmstart.recover(patterns, y).x})


def side_by_side(truth: NDArray[Any], estimates: dict[str, NDArray[Any]]) -> Figure:
    """Draws each image 256 pixels wide. A complex image is shown by its magnitude."""
    panels = {"truth": truth}
    for name, x in estimates.items():
        panels[name + f": NMSE {nmse_db(x, truth):.1f} dB".replace("-", "−")] = x
    pitch, height = 262, 282
    width = pitch * len(panels)
    figure = plt.figure(figsize=(width / DPI, height / DPI))
    for k, (title, x) in enumerate(panels.items()):
        ax = figure.add_axes(((k * pitch + 3) / width, 0, 256 / width, 256 / height))
        ax.imshow(abs(x) if np.iscomplexobj(x) else x, cmap="gray", vmin=0, vmax=255, interpolation="nearest")
        ax.set_title(title, fontsize=10)
        ax.set_axis_off()
    return figure


def save(figure: Figure, name: str) -> None:
    """Writes a PNG with a short palette, which keeps the file small."""
    full = io.BytesIO()
    figure.savefig(full, dpi=DPI)
    Image.open(full).convert("RGB").quantize(20, Image.Quantize.MAXCOVERAGE).save(FOLDER / name, optimize=True)


if __name__ == "__main__":
    FOLDER.mkdir(exist_ok=True)
    for draw in regression, mri, camera:
        save(draw(), f"{draw.__name__}.png")
