"""Answers the program's requests for the products of a user's operator."""

from typing import Any

import numpy as np

from ._link import COMPLEX, REAL, Line, Link, checked


class Products:
    """The two products of a matrix, or of anything with matvec and rmatvec.

    Attributes:
        dtype: That of Ax.
        real_x: Whether Ax is complex and x is real, as the caller says or the operator shows. Then matvec gets
            real values, which is all that a function such as rfft accepts.
    """

    def __init__(self, a: Any, rows: int | None = None, real_x: bool = False) -> None:
        if not hasattr(a, "matvec"):
            transposed = a.conj().T
            self.apply, self.adjoint = a.dot, transposed.dot
        elif hasattr(a, "rmatvec"):
            self.apply, self.adjoint = a.matvec, a.rmatvec
        else:
            raise ValueError("the operator has matvec but no rmatvec, its conjugate transpose")
        if hasattr(a, "shape"):
            self.m, self.n = map(int, a.shape)
        elif rows:
            self.m, self.n = rows, np.size(self.adjoint(np.zeros(rows)))
        else:
            raise ValueError("the operator has no shape; give it one, (rows, columns)")
        # A declared type is often wrong, as when a LinearOperator is made from an FFT.
        is_complex = np.iscomplexobj(a) or np.iscomplexobj(self.apply(np.zeros(self.n)))
        self.dtype = COMPLEX if is_complex else REAL
        self.real_x = is_complex and (real_x or self._is_for_real_x())

    def _is_for_real_x(self) -> bool:
        """Whether the adjoint gives real values, or matvec has no use for an imaginary part."""
        if not np.iscomplexobj(self.adjoint(np.zeros(self.m, COMPLEX))):
            return True
        try:
            return not np.any(self.apply(1j * np.random.default_rng(0).standard_normal(self.n)))
        except TypeError:  # NumPy 2's rfft refuses what NumPy 1's discards.
            return True

    def answer(self, link: Link, line: Line) -> None:
        if line["request"] == "size":
            link.send({"rows": self.m, "columns": self.n, "complex": self.dtype == COMPLEX})
            return
        vector = link.read_values(line["values"]).view(self.dtype)
        if line["request"] == "apply":
            x = vector.real.copy() if self.real_x else vector
            link.send(values=checked(self.apply(x), (self.m,), "the result of matvec", self.dtype))
        else:
            link.send(values=checked(self.adjoint(vector), (self.n,), "the result of rmatvec", self.dtype))
