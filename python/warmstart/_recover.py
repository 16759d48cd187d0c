"""recover() and denoise(): the commands that work on the caller's own arrays."""

import json
import tempfile
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ._formats import Settings, Table, flags, read_table, save, without_folder
from ._link import Array
from ._program import call
from ._products import Products
from ._serve import Denoiser

CALLER = "-"  # the command that stands for this process
ARRAY_OPTIONS = ("truth", "rows", "signs", "mask")


@dataclass(frozen=True, eq=False, repr=False)
class Recovery:
    """What recover() found. Printed, it says what was chosen and why.

    Attributes:
        x: The estimate: a vector, or an array of the given shape. From K columns of y, N×K or K×H×W.
        warnings: Reasons to doubt it. Each has also been issued as a WarmstartWarning.
        trace: Columns with a row for each iteration, which pandas.DataFrame accepts.
        info: All that `recover --json` writes, such as "method", "noise_variance" and "estimated_nmse_db".
    """

    x: Array
    warnings: list[str]
    trace: Table
    info: dict[str, Any]
    _text: str

    def __repr__(self) -> str:
        return self._text


def recover(
    A: Any,
    y: ArrayLike,
    *,
    shape: int | tuple[int, ...] | None = None,
    denoiser: str | Denoiser | None = None,
    algorithm: str | None = None,
    noise_variance: float | None = None,
    channel: str | None = None,
    intercept: bool = False,
    complex: bool | None = None,
    truth: ArrayLike | None = None,
    settings: Settings | None = None,
    **options: Any,
) -> Recovery:
    """Recover x from y = Ax + w. Whatever is not given is chosen or learned.

    Args:
        A: A matrix, a stack of patterns, a SciPy sparse matrix, or anything with matvec and rmatvec, real or
            complex. Or "fourier" with mask=, or "hadamard" with rows=; or the path of a file.
        y: The measurements, with a column for each problem if there are several.
        shape: (height, width) if x is an image, or (height, width, 3) if it is in colour.
        denoiser: A name such as "bm3d", or a function of the noisy array and of sigma, its noise's standard
            deviation. The function runs in this thread, as do the products of A.
        algorithm: A name such as "vamp" or "ws-chebyshev".
        noise_variance: That of each entry of w.
        channel: "sign", "quantize" or "clip", if y has passed through a converter.
        intercept: Whether y also holds an unknown constant.
        complex: Whether x is. By default it is when A is, unless it is an image.
        truth: The true x, to score the estimate.
        settings: Keys as `--set` takes them, such as {"channel.level": 2}.
        **options: Any other flag of `warmstart recover`, such as sparsity=0.1 or snr_db=30.

    Raises:
        ValueError: The input is bad.
        RuntimeError: The program failed. An exception from A or the denoiser is raised as it is.
    """
    for option in "output", "trace", "json":
        if option in options:
            raise ValueError(f"{option} is for the warmstart command; here the result has x, trace and info")
    with tempfile.TemporaryDirectory(prefix="warmstart-") as folder:
        operator = None
        if isinstance(A, str) and A in ("fourier", "hadamard"):
            options["operator"] = A
        elif hasattr(A, "matvec"):
            operator = Products(A, rows=len(np.atleast_1d(y)))
            options.update(operator="command", run=CALLER)
        else:
            options["matrix"] = save(folder, "A", A)
        options.update(algorithm=algorithm, noise_variance=noise_variance, channel=channel, intercept=intercept)
        options.update(truth=truth, shape=None if shape is None else "x".join(map(str, np.atleast_1d(shape))))
        if complex is not None:
            options["complex" if complex else "real"] = True
        for name in ARRAY_OPTIONS:
            if options.get(name) is not None:
                options[name] = save(folder, name, options[name])
        x, trace, info = Path(folder, "x.npy"), Path(folder, "trace.csv"), Path(folder, "info.json")
        options.update(measurements=save(folder, "y", y), output=x, trace=trace, json=info)

        text = call(
            ["recover", *_denoiser_flags(denoiser), *flags(options, settings)],
            denoiser=denoiser if callable(denoiser) else None,
            operator=operator,
            reword=partial(without_folder, folder),
        )
        learned = json.loads(info.read_text(encoding="utf-8"))
        doubts = [without_folder(folder, warning) for warning in learned["warnings"]]
        summary = "\n".join(line for line in text.splitlines() if not line.startswith("Wrote "))
        return Recovery(np.load(x), doubts, read_table(trace), learned, summary)


def denoise(
    noisy: ArrayLike,
    sigma: float | None = None,
    *,
    denoiser: str | Denoiser | None = None,
    settings: Settings | None = None,
    **options: Any,
) -> Array:
    """Remove white Gaussian noise from a vector, an H×W image or an H×W×3 colour image.

    Args:
        noisy: The values, on any scale. The result has their shape and scale.
        sigma: The noise's standard deviation, on the same scale. None has it estimated.
        denoiser: A name such as "nlm". The default is BM3D for an image, and else a sparse prior that is learned.
        settings: Keys of the denoiser, such as {"step": 4}.
        **options: Any other flag of `warmstart denoise`, such as preset="fast".

    Raises:
        ValueError: The input is bad.
        RuntimeError: The program failed.
    """
    with tempfile.TemporaryDirectory(prefix="warmstart-") as folder:
        shape, output = np.shape(noisy), Path(folder, "clean.npy")
        options = {"colour": len(shape) == 3, **options, "sigma": sigma, "output": output}
        call(
            ["denoise", save(folder, "noisy", noisy), *_denoiser_flags(denoiser), *flags(options, settings)],
            denoiser=denoiser if callable(denoiser) else None,
            reword=partial(without_folder, folder),
        )
        clean: Array = np.load(output)
        return clean.reshape(shape) if shape else clean


def _denoiser_flags(denoiser: str | Denoiser | None) -> list[str]:
    if callable(denoiser):
        return flags({"denoiser": "command"}, {"run": [CALLER]})
    return flags({"denoiser": denoiser})
