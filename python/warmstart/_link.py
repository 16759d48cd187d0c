"""The framing of messages, which docs/other-languages.md describes."""

import contextlib
import json
import math
from typing import IO, Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

Array = NDArray[Any]
Line = dict[str, Any]

REAL, COMPLEX = "<f8", "<c16"


class Closed(BaseException):
    """The program has gone. It is no Exception, so that a user's handler lets it pass."""


class Link:
    """The two streams that lead to the program."""

    def __init__(self, incoming: IO[bytes], outgoing: IO[bytes]) -> None:
        self._incoming, self._outgoing = incoming, outgoing

    def read_line(self) -> Line:
        text = self._incoming.readline()
        if not text.endswith(b"\n"):
            raise Closed
        line: Line = json.loads(text)
        return line

    def read_values(self, count: int) -> Array:
        """Return a new array, which its receiver may change or keep."""
        values = np.empty(count, REAL)
        if self._incoming.readinto(values) < values.nbytes:  # type: ignore[attr-defined]
            raise Closed
        return values

    def send(self, line: Line | None = None, values: Array | None = None) -> None:
        try:
            if line is not None:
                self._outgoing.write(json.dumps(line).encode() + b"\n")
            if values is not None:
                self._outgoing.write(values.data)
                self._outgoing.write(b"end of reply\n")
            self._outgoing.flush()
        except OSError:
            raise Closed from None

    def close(self) -> None:
        self._incoming.close()
        with contextlib.suppress(OSError):  # What is left unsent has no reader.
            self._outgoing.close()


def checked(values: ArrayLike, shape: tuple[int, ...], what: str, dtype: str = REAL) -> Array:
    """Return a user's values ready to send. They may be flat, or have extra axes of length 1."""
    array = np.asarray(values)
    if array.dtype.kind not in "biufc":
        raise ValueError(f"{what} is {values!r:.60}; want an array of numbers")
    if array.dtype.kind == "c" and dtype == REAL:
        raise ValueError(f"{what} is complex; want real numbers")
    sides = [side for side in array.shape if side != 1]
    rearranged = len(sides) > 1 and len(shape) > 1 and sides != [side for side in shape if side != 1]
    if array.size != math.prod(shape) or rearranged:
        raise ValueError(f"{what} has the shape {array.shape}; want {shape}")
    return np.ascontiguousarray(array, dtype).reshape(-1)
