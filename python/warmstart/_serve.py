"""Answers the program as a denoiser, an operator or an algorithm."""

import contextlib
import functools
import json
import math
import os
import sys
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ._link import Array, Closed, Line, Link, checked
from ._products import Products

Denoiser = Callable[[Array, float], ArrayLike]
Extras = dict[str, Any]

_NUMBERS = ("v_h", "v_q", "alpha", "predicted_nmse")


class Spectrum(NamedTuple):
    """A rule for the eigenvalues λ of AAᵀ: the sum of f(λ), over n, is about weights @ f(nodes)."""

    nodes: Array
    weights: Array
    min: float
    max: float


def _number(value: float) -> float | None:
    """JSON has null for a number that is not finite."""
    return float(value) if math.isfinite(value) else None


class Problem:
    """What an algorithm knows of y = Ax + w. Its products and denoisings are counted.

    Attributes:
        y: The measurements.
        m, n: A is m×n, and scaled so that the squares of its entries add up to n.
        shape: That of x. Vectors come flat, an image row by row.
        noise_variance: The variance of each entry of w.
        seed: For the algorithm's own random numbers.
        parameters: The curve's `parameters` in the spec.
        prior: The signal's `kind`. If its entries are independent, also its keys and their mean square, `power`.
            It is None under `recover`.
        channel: The channel's `kind` and its `levels` on y's scale, if the curve has `as_noise = false`; else None.
    """

    def __init__(self, link: Link, line: Line) -> None:
        self._link = link
        self.y: Array = link.read_values(line["values"])
        self.m: int = line["rows"]
        self.n: int = line["columns"]
        self.shape: tuple[int, ...] = tuple(line["shape"])
        self.noise_variance: float = line["noise_variance"]
        self.seed: int = line["seed"]
        self.parameters: dict[str, Any] = line.get("parameters", {})
        self.prior: dict[str, Any] | None = line.get("prior")
        self.channel: dict[str, Any] | None = line.get("channel")

    def apply(self, x: ArrayLike) -> Array:
        """Return Ax."""
        return self._ask({"request": "apply"}, checked(x, self.shape, "the argument of apply"))[0]

    def adjoint(self, y: ArrayLike) -> Array:
        """Return Aᵀy."""
        return self._ask({"request": "adjoint"}, checked(y, (self.m,), "the argument of adjoint"))[0]

    def denoise(self, r: ArrayLike, sigma: float) -> Array:
        """Return the spec's denoiser's estimate from r, whose noise has the deviation sigma."""
        return self._denoise(r, sigma, False)[0]

    def denoise_with_divergence(self, r: ArrayLike, sigma: float) -> tuple[Array, float]:
        """Return the estimate g and the mean of ∂gᵢ/∂rᵢ: exact, or else by a second denoising."""
        estimate, line = self._denoise(r, sigma, True)
        return estimate, line["divergence"]

    def spectrum(self) -> Spectrum:
        """Return the rule that the built-in methods use. The first call probes A, which counts as set-up."""
        values, line = self._ask({"request": "spectrum"})
        nodes, weights = values.reshape(2, -1)
        return Spectrum(nodes, weights, line["min"], line["max"])

    def solve(self, z: ArrayLike, rho: float) -> Array:
        """Return (ρI + AAᵀ)⁻¹z. The first call factors AAᵀ, which counts as set-up."""
        return self._ask({"request": "solve", "rho": _number(rho)}, checked(z, (self.m,), "the argument of solve"))[0]

    def mse(self, v: float) -> float:
        """Return the denoiser's mean squared error on x plus white noise of variance v, for a state evolution."""
        return float(self._ask({"request": "mse", "variance": _number(v)})[1]["mse"])

    def posterior(self, p: ArrayLike, v_p: float) -> tuple[Array, float]:
        """Return the mean of Ax given y, and its mean variance, if Ax is p plus white noise of variance v_p."""
        values = checked(p, (self.m,), "the argument of posterior")
        mean, line = self._ask({"request": "posterior", "variance": _number(v_p)}, values)
        return mean, line["variance"]

    def _denoise(self, r: ArrayLike, sigma: float, divergence: bool) -> tuple[Array, Line]:
        line = {"request": "denoise", "sigma": _number(sigma), "divergence": divergence}
        estimate, answer = self._ask(line, checked(r, self.shape, "the argument of denoise"))
        return estimate.reshape(np.shape(r)), answer

    def _ask(self, line: Line, values: Array | None = None) -> tuple[Array, Line]:
        self._link.send(line, values)
        answer = self._link.read_line()
        return self._link.read_values(answer["values"]), answer

    def _run(self, algorithm: "Algorithm") -> None:
        iterates = algorithm(self)
        if iterates is None:
            raise ValueError("the algorithm returned None; it must yield its iterates")
        for iterate in [iterates] if isinstance(iterates, np.ndarray) else iterates:
            if self._report(iterate).get("stop"):
                return
        self._link.send({"request": "done"})

    def _report(self, iterate: Any) -> Line:
        has_extras = isinstance(iterate, tuple) and len(iterate) == 2 and isinstance(iterate[1], dict)
        x, extras = iterate if has_extras else (iterate, {})
        if unknown := extras.keys() - {"r", *_NUMBERS}:
            raise ValueError(f"the iterate has the extra {unknown.pop()!r}; want r, {', '.join(_NUMBERS)}")
        line: Line = {key: _number(extras[key]) for key in _NUMBERS if key in extras}
        values = checked(x, self.shape, "the iterate")
        if "r" in extras:
            values = np.concatenate([values, checked(extras["r"], self.shape, "the extra r")])
        return self._ask({"request": "iterate", "with_r": "r" in extras, **line}, values)[1]


Algorithm = Callable[[Problem], Iterable[ArrayLike | tuple[ArrayLike, Extras]]]


@dataclass(frozen=True)
class Draw:
    """Which operator is wanted. Equal draws must give equal operators.

    Attributes:
        shape: That of x, or None if the operator is to decide.
        seed: It differs from one realization to the next.
        parameters: The operator's `parameters` in the spec.
    """

    shape: tuple[int, ...] | None
    seed: int
    parameters: dict[str, Any]

    @property
    def n(self) -> int | None:
        """The number of entries of x."""
        return math.prod(self.shape) if self.shape else None


def _operators(operator: Any) -> Callable[[str], Products]:
    """Return a function from a draw, as JSON, to its operator."""
    if hasattr(operator, "matvec") or not callable(operator):
        only = operator if isinstance(operator, Products) else Products(operator)
        return lambda _: only

    # Runs take turns, and there is at most one for each core.
    @functools.lru_cache(maxsize=os.cpu_count() or 1)
    def build(draw: str) -> Products:
        shape, seed, parameters = json.loads(draw)
        return Products(operator(Draw(shape and tuple(shape), seed, parameters)))

    return build


def answer(link: Link, denoiser: Denoiser | None, operator: Any, algorithm: Algorithm | None = None) -> None:
    """Answer requests until the program closes the link."""
    given = {"denoiser": denoiser, "operator": operator, "algorithm": algorithm}
    operators = None if operator is None else _operators(operator)
    with contextlib.suppress(Closed):
        while True:
            line = link.read_line()
            if "protocol" in line:
                role = line["protocol"].removeprefix("warmstart-")
                if given.get(role) is None:
                    raise ValueError(f"this script is named as the {role}, but does not call serve({role}=...)")
                link.send({"protocol": line["protocol"], "version": 1})
            elif denoiser is not None and "sigma" in line:
                shape = tuple(line["shape"])
                noisy = link.read_values(math.prod(shape)).reshape(shape)
                link.send(values=checked(denoiser(noisy, float(line["sigma"])), shape, "the denoiser's result"))
            elif operators is not None and "request" in line:
                operators(json.dumps([line.get("shape"), line["seed"], line.get("parameters", {})])).answer(link, line)
            elif algorithm is not None:
                Problem(link, line)._run(algorithm)


def serve(*, algorithm: Algorithm | None = None, operator: Any = None, denoiser: Denoiser | None = None) -> None:
    """Be the algorithm, operator or denoiser of the spec that names this script as a `command`.

    It returns when the program has finished. From the call on, all that is printed goes to standard error.

    Args:
        algorithm: A generator that takes a Problem and yields each estimate of x, or a pair of it and a dict with any
            of the extras r, v_h, v_q, alpha and predicted_nmse.
        operator: A matrix, or anything with shape, matvec and rmatvec; or a function that makes one from a Draw.
        denoiser: A function of the noisy array and of sigma, its noise's standard deviation.
    """
    if algorithm is None and operator is None and denoiser is None:
        raise ValueError("serve needs an algorithm, an operator or a denoiser")
    if sys.stdin.isatty():
        raise RuntimeError('serve is for a script that warmstart starts; name it in a spec: run = ["python3", "FILE"]')
    # At the level of descriptors, so that a C library's prints move too.
    outgoing = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)
    sys.stdout.flush()
    sys.stdout = sys.stderr
    answer(Link(sys.stdin.buffer, outgoing), denoiser, operator, algorithm)
