"""run(): an experiment of a spec, with its table and its figure."""

import json
import os
import tempfile
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from ._formats import Settings, Table, flags, read_table
from ._plot import draw
from ._program import call


@dataclass(frozen=True, eq=False, repr=False)
class Experiment:
    """The results of run(). In Jupyter it shows as its figure, and elsewhere as text.

    Attributes:
        table: The last iterate of each curve, as columns that pandas.DataFrame accepts (NAME.table.csv).
        curves: The mean error at every iteration, likewise (NAME.csv).
        verdicts: One for each claim of the spec.
        report: The HTML report. Every other figure and table is beside it.
    """

    table: Table
    curves: Table
    verdicts: list[dict[str, Any]]
    report: Path
    _figure: str
    _text: str
    _drawn: dict[str, Any]

    def plot(self, ax: Any = None) -> Any:
        """Draw the main figure with matplotlib, on ax or else on new axes, and return the axes.

        A figure of several panels takes and returns an array with an Axes for each.
        """
        return draw(self._drawn, ax)

    def __repr__(self) -> str:
        return self._text

    def _repr_svg_(self) -> str:
        return self._figure


def run(
    name: str,
    *,
    spec: str | os.PathLike[str] | None = None,
    out: str | os.PathLike[str] | None = None,
    quick: bool = False,
    settings: Settings | None = None,
    progress: bool = False,
    **options: Any,
) -> Experiment:
    """Run an experiment, computing only the runs that are not stored yet.

    Args:
        name: The experiment, such as "fig1".
        spec: The TOML file that holds it. The default is the paper's.
        out: The folder for results: by default results, or results/quick.
        quick: Whether to use small sizes and few realizations.
        settings: Keys of the spec to override, such as {"signal.size": 128}.
        progress: Whether to show what the program prints, as it does so.
        **options: Any other flag of `warmstart run`, such as realizations=4 or kappa=[10, 100].

    Raises:
        ValueError: The spec or an argument is bad.
        RuntimeError: A run failed. Those that had finished are kept, as they are after Ctrl-C.
    """
    for option in "shard", "dry_run":
        if options.get(option):
            raise ValueError(f"{option} gives no results to return; use the warmstart command for it")
    options.update(spec=spec, out=out, quick=quick)
    if export := options.pop("export", None):  # which computes nothing, and so is a call of its own
        exporting = {**options, "export": export, "force": False}
        call(["run", *flags(exporting, settings), "--", name], progress=progress)
        options.pop("export_as", None)

    # Another call may overwrite the usual files at any time, so the results are read from copies.
    with tempfile.TemporaryDirectory(prefix="warmstart-") as copies:
        text = call(["run", *flags({**options, "copy_to": copies}, settings), "--", name], progress=progress)
        (report,) = Path(copies).glob("*.html")
        return Experiment(
            table=read_table(report.with_suffix(".table.csv")),
            curves=read_table(report.with_suffix(".csv")),
            verdicts=json.loads(report.with_suffix(".json").read_text(encoding="utf-8")).get("verdicts") or [],
            report=Path(out or ("results/quick" if quick else "results"), report.name).absolute(),
            _figure=report.with_suffix(".svg").read_text(encoding="utf-8"),
            _text=text.rstrip(),
            _drawn=json.loads(report.with_suffix(".figure.json").read_text(encoding="utf-8")),
        )
