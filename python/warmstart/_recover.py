"""recover() and denoise(): the commands that work on the caller's own arrays."""

import json
import re
import tempfile
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ._formats import Settings, Table, flags, read_table, refuse_lists, save, without_folder
from ._link import Array
from ._products import Products
from ._program import call
from ._serve import Denoiser

CALLER = "-"  # the command that stands for this process
ARRAY_OPTIONS = ("truth", "rows", "signs", "mask", "coils", "row_noise")
OUTPUTS = {"output": "x.npy", "sd": "sd.npy", "confidence": "confidence.npy", "trace": "trace.csv", "json": "info.json"}
ABOUT_FILES = re.compile("Wrote |note: .* is not written$")  # lines of the summary that mean nothing here


@dataclass(frozen=True, eq=False, repr=False)
class Recovery:
    """What recover() found. Printed, it says what was chosen and why.

    Attributes:
        x: The estimate: a vector, or an array of the given shape. From K columns of y, N×K or K×H×W.
        warnings: Reasons to doubt it. Each has also been issued as a WarmstartWarning.
        trace: Columns with a row for each iteration, which pandas.DataFrame accepts.
        info: All that `recover --json` writes, such as "method", "noise_variance", "residual_db" and "products".
        sd: Each entry's posterior standard deviation, in x's shape, or None if the method gives none.
        confidence: The probability that each entry is not zero and has the estimate's sign, or None likewise.
    """

    x: Array
    warnings: list[str]
    trace: Table
    info: dict[str, Any]
    _text: str
    sd: Array | None = None
    confidence: Array | None = None

    def __repr__(self) -> str:
        return self._text


def recover(
    A: Any,
    y: ArrayLike,
    *,
    shape: int | tuple[int, ...] | None = None,
    denoiser: str | Denoiser | None = None,
    algorithm: str | None = None,
    noise_variance: ArrayLike | None = None,
    channel: str | None = None,
    intercept: bool = False,
    complex: bool | None = None,
    truth: ArrayLike | None = None,
    settings: Settings | None = None,
    progress: bool = False,
    **options: Any,
) -> Recovery:
    """Recover x from y = Ax + w. Whatever is not given is chosen or learned.

    Args:
        A: A matrix, a stack of patterns, a SciPy sparse matrix, or anything with matvec and rmatvec, real or
            complex. Or "fourier" with mask= and any coils=, or "hadamard" with rows=; or a file's path.
        y: The measurements, with a column for each problem if there are several.
        shape: (height, width) if x is an image, or (height, width, 3) if it is in colour.
        denoiser: A name such as "bm3d", or a function of the noisy array and of sigma, its noise's standard
            deviation. The function runs in this thread, as do the products of A.
        algorithm: A name such as "ep", "lasso" or "vamp".
        noise_variance: That of each entry of w. An array gives it for each row, up to a common factor.
        channel: "sign", "quantize" or "clip", if y has passed through a converter.
        intercept: Whether y also holds an unknown constant.
        complex: Whether x is. By default it is when A or y is, but an image that proves to be real comes back real.
        truth: The true x, to score the estimate.
        settings: Keys as `--set` takes them, such as {"channel.level": 2}.
        progress: Whether to print how far the work has come, every second.
        **options: Any other flag of `warmstart recover`, such as non_negative=True or max_seconds=60.

    Raises:
        ValueError: The input is bad.
        RuntimeError: The program failed. An exception from A or the denoiser is raised as it is.
    """
    if refused := OUTPUTS.keys() & options.keys():
        raise ValueError(f"{min(refused)} is for the command; the result has x, sd, confidence, trace and info")
    options.update(algorithm=algorithm, channel=channel, intercept=intercept, truth=truth, progress=progress)
    options.update(shape=None if shape is None else "x".join(map(str, np.atleast_1d(shape))))
    _set_noise(options, noise_variance)
    if complex is not None:
        options["complex" if complex else "real"] = True
    with tempfile.TemporaryDirectory(prefix="warmstart-") as folder:
        operator = _set_operator(options, A, y, folder)
        for name in ARRAY_OPTIONS:
            if options.get(name) is not None:
                options[name] = save(folder, name, options[name])
        refuse_lists(options)
        files = {flag: Path(folder, name) for flag, name in OUTPUTS.items()}
        options.update(files, measurements=save(folder, "y", y))

        text = call(
            ["recover", *_denoiser_flags(denoiser), *flags(options, settings)],
            denoiser=denoiser if callable(denoiser) else None,
            operator=operator,
            reword=partial(without_folder, folder),
            progress=progress,
        )
        info = json.loads(files["json"].read_text(encoding="utf-8"))
        return Recovery(
            x=np.load(files["output"]),
            warnings=[without_folder(folder, warning) for warning in info["warnings"]],
            trace=read_table(files["trace"]),
            info=info,
            _text="\n".join(line for line in text.splitlines() if not ABOUT_FILES.match(line)),
            sd=np.load(files["sd"]) if files["sd"].exists() else None,
            confidence=np.load(files["confidence"]) if files["confidence"].exists() else None,
        )


def _set_noise(options: dict[str, Any], variance: ArrayLike | None) -> None:
    if variance is None or np.size(variance) == 1:
        options["noise_variance"] = variance
    elif options.get("row_noise") is not None:
        raise ValueError("noise_variance is an array, which does what row_noise does; give one of the two")
    elif np.iscomplexobj(variance) or not np.all(np.asarray(variance) > 0):
        raise ValueError("noise_variance must be positive in every row")
    else:
        options["row_noise"] = np.sqrt(np.asarray(variance, float))


def _set_operator(options: dict[str, Any], A: Any, y: ArrayLike, folder: str) -> Products | None:
    """Add the flags that give A, and return its products if this process is to compute them."""
    if isinstance(A, str) and A in ("fourier", "hadamard"):
        options["operator"] = A
        return None
    if not hasattr(A, "matvec"):
        options["matrix"] = save(folder, "A", A)
        return None
    said_real = bool(options.get("real") or options.get("non_negative"))
    products = Products(A, rows=len(np.atleast_1d(y)), real_x=said_real)
    if products.real_x and not said_real and options.get("complex"):
        raise ValueError("the operator is for a real x, since it drops or refuses imaginary parts; leave out complex")
    options.update(operator="command", run=CALLER, real=options.get("real") or products.real_x)
    return products


def denoise(
    noisy: ArrayLike,
    sigma: float | None = None,
    *,
    denoiser: str | Denoiser | None = None,
    settings: Settings | None = None,
    **options: Any,
) -> Array:
    """Remove white Gaussian noise from a real or complex vector or H×W image, or from an H×W×3 colour image.

    Args:
        noisy: The values, on any scale. The result has their shape and scale.
        sigma: The noise's standard deviation, in each part of a complex value. None has it estimated.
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
        refuse_lists(options)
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
