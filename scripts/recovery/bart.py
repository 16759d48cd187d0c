#!/usr/bin/env python3
"""Compares `warmstart recover` with BART's `pics -l1` on simulated MRI scans, by error and by CPU time on one thread.

It needs NumPy, Pillow and the program `bart`. BART's λ is tuned on the true image; `recover` is given only the scan.
"""

import argparse
import os
import resource
import subprocess
import tempfile
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray
from PIL import Image

Complex = NDArray[np.complex128]

BEE = Path(__file__).parents[2] / "experiments/internal/picture/bundled/bee.png"
LAMBDAS = [1e-4 * 2**k for k in range(11)]
REPEATS = 3


@dataclass(frozen=True)
class Scan:
    """The mask is H×W. The maps and k-space are C×H×W. Frequency zero is at the centre, as BART expects."""

    image: Complex
    maps: Complex
    mask: NDArray[np.bool_]
    kspace: Complex


def simulate(side: int, coils: int, snr_db: float = 30) -> Scan:
    """Scans the bee, with a smooth phase, on the central lines of k-space and a random quarter of the others."""
    rng = np.random.default_rng(0)
    u, v = np.meshgrid(np.linspace(-1, 1, side), np.linspace(-1, 1, side), indexing="ij")
    image = np.asarray(Image.open(BEE).resize((side, side), Image.Resampling.LANCZOS)) * np.exp(2j * u + 1j * v**2)

    maps = np.ones((1, side, side), complex)
    if coils > 1:
        places = np.exp(2j * np.pi * np.arange(coils) / coils)
        maps = np.array([np.exp(-(abs(u + 1j * v - c) ** 2) + 1j * (c.real * v - c.imag * u)) for c in places])
        maps /= np.linalg.norm(maps, axis=0)

    lines = (abs(np.arange(side) - side // 2) < 0.04 * side) | (rng.random(side) < 0.25)
    mask = np.tile(lines, (side, 1))
    clean = np.fft.fftshift(np.fft.fft2(np.fft.ifftshift(maps * image, (1, 2)), norm="ortho"), (1, 2)) * mask
    noise = (rng.standard_normal(clean.shape) + 1j * rng.standard_normal(clean.shape)) * mask
    level = float(np.linalg.norm(clean) / np.linalg.norm(noise)) / 10 ** (snr_db / 20)
    return Scan(image, maps, mask, clean + level * noise)


def nmse_db(got: NDArray[Any], want: NDArray[Any]) -> float:
    return float(20 * np.log10(np.linalg.norm(got - want) / np.linalg.norm(want)))


def cpu_seconds(command: list[str], folder: Path) -> float:
    """Runs a command, and returns the user and system time that it took."""
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    subprocess.run(command, cwd=folder, env=os.environ | {"OMP_NUM_THREADS": "1"}, stdout=subprocess.PIPE, check=True)
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    return after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime


def save_cfl(path: Path, array: Complex) -> None:
    """Writes a C×H×W array in BART's format, whose dimensions are W×H×1×C with the first varying fastest."""
    coils, height, width = array.shape
    path.with_suffix(".hdr").write_text(f"# Dimensions\n{width} {height} 1 {coils}\n")
    array.astype(np.complex64).tofile(path.with_suffix(".cfl"))


def run_bart(scan: Scan, weight: float, folder: Path) -> tuple[Complex, float]:
    save_cfl(folder / "kspace", scan.kspace)
    save_cfl(folder / "maps", scan.maps)
    # Without -S, the image would not be on the scale of the data.
    seconds = cpu_seconds(f"bart pics -d0 -S -l1 -r{weight} -i100 kspace maps x".split(), folder)
    return np.fromfile(folder / "x.cfl", np.complex64).reshape(scan.image.shape).astype(complex), seconds


def run_recover(scan: Scan, program: Path, folder: Path) -> tuple[Complex, float]:
    flags = "--operator fourier --mask mask.npy --centred-image --measurements kspace.npy --output x.npy --jobs 1"
    np.save(folder / "mask.npy", scan.mask)
    np.save(folder / "kspace.npy", scan.kspace.squeeze())
    if len(scan.maps) > 1:
        np.save(folder / "maps.npy", scan.maps)
        flags += " --coils maps.npy"
    seconds = cpu_seconds([str(program.resolve()), "recover", *flags.split()], folder)
    return np.load(folder / "x.npy"), seconds


def compare(scan: Scan, program: Path, folder: Path) -> str:
    """Returns one row of the table. The two programs take turns, and the least time of each counts."""
    best = min(LAMBDAS, key=lambda weight: nmse_db(run_bart(scan, weight, folder)[0], scan.image))
    turns = [(run_recover(scan, program, folder), run_bart(scan, best, folder)) for _ in range(REPEATS)]
    coils, height, width = scan.maps.shape
    cells = [f"{height}×{width}", str(coils)]
    for runs in zip(*turns, strict=True):
        estimates, seconds = zip(*runs, strict=True)
        cells.append(f"{nmse_db(estimates[0], scan.image):.1f} dB in {min(seconds):.2f} s")
    return f"| {' | '.join(cells)} | {best:g} |"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("program", type=Path, help="the warmstart program")
    program = parser.parse_args().program
    print("| Image | Coils | recover | BART | BART's λ |\n|---|---|---|---|---|")
    with tempfile.TemporaryDirectory() as folder:
        for side, coils in (256, 1), (128, 4), (256, 8):
            print(compare(simulate(side, coils), program, Path(folder)), flush=True)


if __name__ == "__main__":
    main()
