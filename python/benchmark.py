"""Measures what the package costs beyond the program's own work. Each figure is the least of several tries."""

import contextlib
import subprocess
import time
import warnings
from types import SimpleNamespace
from unittest import mock

import numpy as np

import warmstart


def call_overhead(m: int, n: int, tries: int) -> float:
    """Return the seconds of recover(), less those in which it waits for the program to end."""
    rng = np.random.default_rng(1)
    a = rng.standard_normal((m, n))
    y = a @ (rng.standard_normal(n) * (rng.random(n) < 0.1))
    wait, overheads = subprocess.Popen.wait, []

    def unclocked_wait(process: subprocess.Popen, timeout: float | None = None) -> int:
        start = time.perf_counter()
        status = wait(process, timeout)
        overheads[-1] -= time.perf_counter() - start
        return status

    with mock.patch.object(subprocess.Popen, "wait", unclocked_wait):
        for _ in range(tries):
            overheads.append(-time.perf_counter())
            warmstart.recover(a, y, algorithm="amp", iterations=1)
            overheads[-1] += time.perf_counter()
    return min(overheads)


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
