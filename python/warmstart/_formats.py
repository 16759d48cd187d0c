"""Writes Python's values as the program's flags and files, and reads its tables."""

import csv
import json
import os
import re
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import numpy as np

from ._link import Array

Table = dict[str, Array]
Settings = Mapping[str, Any]

TEXT_COLUMNS = {"curve", "image", "kind", "status"}  # even when they look like numbers


def flags(options: Mapping[str, Any], settings: Settings | None = None) -> list[str]:
    """Return a flag for each option that is not None or False, and --set for each setting."""
    words = []
    for name, value in options.items():
        flag = "--" + name.replace("_", "-")
        if isinstance(value, np.ndarray):
            value = value.tolist()
        if isinstance(value, bool | np.bool_):
            words += [flag] if value else []
        elif isinstance(value, list | tuple | range):
            words += [f"{flag}={item}" for item in value]
        elif value is not None:
            words.append(f"{flag}={value}")
    return words + [f"--set={assignment}" for assignment in _assignments(settings or {})]


def refuse_lists(options: Mapping[str, Any]) -> None:
    """Refuse several values for a flag that takes one, of which the program would keep the last."""
    for name, value in options.items():
        if name != "set" and np.size(value) != 1:
            raise ValueError(f"{name} has {np.size(value)} values; want one")


def _assignments(settings: Settings, prefix: str = "") -> Iterator[str]:
    for key, value in settings.items():
        if isinstance(value, Mapping):
            yield from _assignments(value, f"{prefix}{key}.")
        else:
            yield f"{prefix}{key}={json.dumps(value, ensure_ascii=False, default=_plain)}"


def _plain(value: Any) -> Any:
    return os.fspath(value) if isinstance(value, os.PathLike) else np.asarray(value).tolist()


def save(folder: str, name: str, value: Any) -> str:
    """Write an array or a sparse matrix, and return its path. A path is passed on."""
    if isinstance(value, str | os.PathLike):
        return os.path.abspath(value)
    if hasattr(value, "tocsr"):
        path, a = os.path.join(folder, name + ".npz"), value.tocsr()
        np.savez(path, format="csr", shape=a.shape, data=a.data, indices=a.indices, indptr=a.indptr)
        return path
    path, array = os.path.join(folder, name + ".npy"), np.asarray(value)
    if isinstance(value, np.ndarray) and np.any(getattr(value, "mask", False)):
        raise ValueError(f"{name} has masked entries; fill them or leave them out")
    if array.ndim == 0:
        raise ValueError(f"{name} is {value!r:.60}; want an array of numbers")
    if array.dtype.char not in "?bBhHiIlLqQefdFD":  # the types that the program reads
        try:
            is_complex = array.dtype.kind == "c" or array.dtype.kind == "O" and any(map(np.iscomplexobj, array.flat))
            array = array.astype(complex if is_complex else float)
        except (TypeError, ValueError):
            raise ValueError(f"{name} holds values of type {array.dtype}; want an array of numbers") from None
    # NumPy writes an array that is not contiguous many times more slowly.
    np.save(path, array if array.flags.forc else array.copy())
    return path


def without_folder(folder: str, text: str) -> str:
    """Call each file that save() wrote by the name of its argument."""
    return re.sub(re.escape(folder + os.sep) + r"(\w+)\.\w+", r"\1", text)


def read_table(path: Path) -> Table:
    """Return the columns of a CSV file. An empty cell among numbers is NaN."""
    with path.open(encoding="utf-8", newline="") as file:
        names, *rows = csv.reader(file)
    return {name: _column(name, [row[i] for row in rows]) for i, name in enumerate(names)}


def _column(name: str, cells: list[str]) -> Array:
    if name not in TEXT_COLUMNS:
        for number in int, float:
            try:
                return np.array([number(cell or "nan") for cell in cells])
            except ValueError:
                continue
    # The apostrophe is there to keep a spreadsheet from taking the text for a formula.
    return np.array([re.sub("^'(?=[-=+@])", "", cell) for cell in cells], dtype=str)
