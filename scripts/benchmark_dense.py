"""Times warmstart on dense matrices beside NumPy. `scripts/benchmark.sh` runs it.

    python3 scripts/benchmark_dense.py FOLDER [products] [whiten] [recover]

The folder holds the program and the test binaries of linop and dense, and takes scratch files.
The two sides take turns, and each figure is the least of its rounds.
"""

import os
import re
import subprocess
import sys
import time
import timeit
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import NamedTuple

import numpy as np
from scipy.linalg import blas, lapack

ROUNDS = 3
WORK = {
    "Apply": "a @ x",
    "Adjoint": "y @ a",
    "Decompose": "np.linalg.eigh(a @ a.T)",
    # a.T is in Fortran's order, so BLAS takes it as it is. The solve copies it first.
    "Whiten": "blas.dtrsm(1.0, lapack.dpotrf(blas.dsyrk(1.0, a.T, trans=1), clean=0, overwrite_a=1)[0], a.T, side=1)",
}
PEER = [sys.executable, str(Path(__file__).with_name("em_vamp.py"))]


class Cost(NamedTuple):
    seconds: float
    megabytes: float


def run(command: list[str], cores: int = 1) -> Cost:
    """Returns the wall time and the peak memory of a command."""
    start = time.perf_counter()
    quiet = subprocess.DEVNULL
    child = subprocess.Popen(command, stdout=quiet, stderr=quiet, env=os.environ | {"GOMAXPROCS": str(cores)})
    _, status, usage = os.wait4(child.pid, 0)
    if status:
        sys.exit(f"this failed: {' '.join(command)}")
    return Cost(time.perf_counter() - start, usage.ru_maxrss / (1e6 if sys.platform == "darwin" else 1e6 / 1024))


def calls(work: str, m: int, n: int) -> int:
    """Returns how many calls make a round of about a tenth of a second."""
    return 100 if work in ("Apply", "Adjoint") else max(2**31 // (m * m * n), 1)


def numpy_seconds(work: str, m: int, n: int) -> float:
    rng = np.random.default_rng(1)
    arrays = {"a": rng.standard_normal((m, n)), "x": rng.standard_normal(n), "y": rng.standard_normal(m)}
    number = calls(work, m, n)
    return timeit.timeit(WORK[work], number=number, globals=arrays | {"np": np, "blas": blas, "lapack": lapack}) / number


def go_seconds(folder: Path, work: str, m: int, n: int, cores: int) -> float:
    binary, name = ("dense.test", f"Whitener$/^{m}x{n}$") if work == "Whiten" else ("linop.test", f"Dense$/{m}x{n}/{work}")
    flags = [f"-test.bench=^Benchmark{name}/workers={cores}", f"-test.cpu={cores}", f"-test.benchtime={calls(work, m, n)}x"]
    (nanoseconds,) = re.findall(r"([\d.]+) ns/op", subprocess.check_output([folder / binary, "-test.run=^$", *flags], text=True))
    return float(nanoseconds) / 1e9


def write_problem(folder: Path, m: int, n: int) -> None:
    """A is Gaussian, a tenth of x is not zero, and the noise is 30 dB down."""
    rng = np.random.default_rng(1)
    a, x = rng.standard_normal((m, n)), rng.standard_normal(n) * (rng.random(n) < 0.1)
    y = a @ x
    for name, array in {"A": a, "x": x, "y": y + 10**-1.5 * y.std() * rng.standard_normal(m)}.items():
        np.save(folder / name, array)


def print_row(name: str, peer: float, one: float, two: float, note: str = "") -> None:
    print(f"{name:22}{1e3 * peer:10.3f}{1e3 * one:10.3f}{one / peer:7.2f}{one / two:11.2f}   {note}".rstrip(), flush=True)


def compare_library(pool: ProcessPoolExecutor, folder: Path, work: str, m: int, n: int) -> None:
    rounds = [
        (pool.submit(numpy_seconds, work, m, n).result(), go_seconds(folder, work, m, n, 1), go_seconds(folder, work, m, n, 2))
        for _ in range(ROUNDS)
    ]
    print_row(f"{work} {m}x{n}", *np.min(rounds, axis=0))


def compare_recover(pool: ProcessPoolExecutor, folder: Path, m: int, n: int) -> None:
    pool.submit(write_problem, folder, m, n).result()
    a, y, x, theirs, ours = (str(folder / f"{name}.npy") for name in ("A", "y", "x", "theirs", "ours"))
    recover = [str(folder / "warmstart"), "recover", "--matrix", a, "--measurements", y, "--output", ours, "--jobs"]
    rounds = [(run([*PEER, a, y, theirs]), run([*recover, "1"]), run([*recover, "2"], cores=2)) for _ in range(ROUNDS)]
    peer, one, two = (Cost(*cost) for cost in np.min(rounds, axis=0))

    def nmse(path: str) -> float:
        return float(20 * np.log10(np.linalg.norm(np.load(path).ravel() - np.load(x)) / np.linalg.norm(np.load(x))))

    note = f"{nmse(ours):.1f} dB and {one.megabytes:.0f} MB; NumPy {nmse(theirs):.1f} dB and {peer.megabytes:.0f} MB"
    print_row(f"recover {m}x{n}", peer.seconds, one.seconds, two.seconds, note)


def main(folder: Path, parts: list[str]) -> None:
    print(f"{'':22}{'NumPy, ms':>10}{'ours, ms':>10}{'ratio':>7}{'two cores':>11}")
    # Large arrays stay out of this process, whose peak memory its children would inherit.
    with ProcessPoolExecutor(1) as pool:
        if "products" in parts:
            for work in ("Apply", "Adjoint", "Decompose"):
                for m in (1024, 2048):
                    compare_library(pool, folder, work, m, 2 * m)
        if "whiten" in parts:
            for m, n in ((40, 128), (128, 256), (400, 512), (512, 1024), (2048, 4096)):
                compare_library(pool, folder, "Whiten", m, n)
        if "recover" in parts:
            for m, n in ((512, 1024), (1000, 500), (2048, 4096)):
                compare_recover(pool, folder, m, n)
            start = min(run([sys.executable, "-c", "import numpy"]) for _ in range(ROUNDS))
            print(f"Of each EM-VAMP run, starting Python and NumPy takes {1e3 * start.seconds:.0f} ms.")


if __name__ == "__main__":
    main(Path(sys.argv[1]), sys.argv[2:])
