"""Measures what the package costs beyond the program's own work. Each figure is the least of several tries."""

import contextlib
import subprocess
import tempfile
import time
import timeit
import warnings
from functools import partial
from types import SimpleNamespace

import numpy as np

import warmstart
from warmstart._program import locate


def call_overhead(m: int, n: int, tries: int) -> float:
    """Return the seconds of recover(), less those of the same command on files that are already written."""
    rng = np.random.default_rng(1)
    a = rng.standard_normal((m, n))
    y = a @ (rng.standard_normal(n) * (rng.random(n) < 0.1))
    with tempfile.TemporaryDirectory() as folder:
        np.save(f"{folder}/A.npy", a)
        np.save(f"{folder}/y.npy", y)
        flags = "--matrix=A.npy --measurements=y.npy --output=x.npy --algorithm=amp --iterations=1".split()
        bare = partial(subprocess.run, [locate(), "recover", *flags], cwd=folder, capture_output=True, check=True)
        ours = partial(warmstart.recover, a, y, algorithm="amp", iterations=1)
        times = [[timeit.timeit(call, number=1) for call in (ours, bare)] for _ in range(tries)]
    return float(np.subtract(*np.min(times, axis=0)))


def callback_overhead(n: int, tries: int) -> float:
    """Return the seconds from one product to the next. In the check of the adjoint, nothing else comes between."""
    gaps = []
    for _ in range(tries):
        moments: list[float] = []

        def identity(v: np.ndarray, moments: list[float] = moments) -> np.ndarray:
            moments.append(time.perf_counter())
            if len(moments) == 5:  # The package's own probe, and then the check's two pairs.
                raise StopIteration
            return v

        with contextlib.suppress(StopIteration):
            warmstart.recover(SimpleNamespace(shape=(n, n), matvec=identity, rmatvec=identity), np.ones(n))
        gaps.append(moments[4] - moments[3])
    return min(gaps)


if __name__ == "__main__":
    warnings.simplefilter("ignore", warmstart.WarmstartWarning)  # One iteration is not meant to converge.
    for m, n, tries in (100, 200, 30), (1024, 2048, 10), (2048, 4096, 10):
        print(f"recover, {m}×{n}: {1e3 * call_overhead(m, n, tries):.0f} ms")
    print(f"a callback on 2^20 values: {1e3 * callback_overhead(2**20, 10):.0f} ms")
