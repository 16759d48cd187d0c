"""Draws an experiment's main figure with matplotlib, from NAME.figure.json."""

import math
from typing import Any

import numpy as np

Json = dict[str, Any]

MARKERS = "os^Dv*>"  # those of the program's own figures
MOST_MARKERS = 8  # on a curve over iterations


def draw(figure: Json, ax: Any) -> Any:
    """Draw on ax, or on new axes, and return them. A figure of several panels takes an array of axes."""
    panels = figure["panels"]
    if ax is None:
        ax = _new_axes(len(panels))
        if len(panels) > 1:
            ax[0].figure.suptitle(_text(figure["title"]))
    axes = np.ravel(ax)
    if len(axes) != len(panels):
        raise ValueError(f"the figure has {len(panels)} panels, and ax has {len(axes)}; give one for each, or none")
    for each, panel in zip(axes, panels, strict=True):
        _draw_panel(each, panel, figure)
    axes[0].set_ylabel(_text(figure["y"]["label"]))
    if figure["legend"] != "none":
        _draw_legend(axes[0], figure)
    return ax


def _new_axes(count: int) -> Any:
    try:
        from matplotlib import pyplot
    except ImportError as error:
        raise ImportError("plot needs matplotlib; install it, or use the figures beside result.report") from error
    if count == 1:
        return pyplot.subplots(layout="constrained")[1]
    columns = min(count, 3)
    rows = math.ceil(count / columns)
    page = pyplot.figure(figsize=(1 + 3.4 * columns, 0.8 + 3 * rows), layout="constrained")
    return np.array([page.add_subplot(rows, columns, k + 1) for k in range(count)])


def _draw_panel(ax: Any, panel: Json, figure: Json) -> None:
    for series in panel["series"]:
        _draw_series(ax, series, figure, joined=not panel["categories"])
    x, y = panel["x"], figure["y"]
    ax.set(xscale="log" if x["log"] else "linear", xlim=x["limits"], xlabel=_text(x["label"]))
    ax.set(yscale="log" if y["log"] else "linear", ylim=y["limits"])
    ax.set_title(_text(figure["title"] if len(figure["panels"]) == 1 else panel["title"]))
    if panel["categories"]:
        names = [_text(name).replace(", ", ",\n") for name in panel["categories"]]
        ax.set_xticks(range(len(names)), names)
    elif not figure["sweep"] and not x["log"]:
        ax.locator_params("x", integer=True)
    if y["zero"]:  # the place of a rate of 0 on a logarithmic axis
        powers = [tick for tick in ax.get_yticks() if 2 * y["zero"] < tick <= y["limits"][1]]
        ax.set_yticks([y["zero"], *powers], ["0", *(f"$10^{{{math.log10(tick):.0f}}}$" for tick in powers)])


def _draw_series(ax: Any, series: Json, figure: Json, joined: bool) -> None:
    def column(key: str) -> Any:
        return np.array([point.get(key, np.nan) for point in series["points"]], float)

    x, y, low, high = map(column, ["x", "y", "low", "high"])
    if zero := figure["y"]["zero"]:
        y, low, high = (np.maximum(values, zero) for values in (y, low, high))
    kind, color, label = series["kind"], series["color"], _text(series["label"])
    look = {"marker": MARKERS[series["style"] % len(MARKERS)], "markersize": 4}
    look["linestyle"] = (0, series["dashes"]) if series["dashes"] else "solid"
    if not figure["sweep"] and kind != "published":
        look["markevery"] = math.ceil(len(x) / MOST_MARKERS)
    if kind == "predicted":
        look.update(fillstyle="none", markersize=7)
        label = "_" + label  # which keeps it out of the legend, where one entry stands for all
    if kind == "bound" and joined:
        look["marker"] = None
    if kind in ("predicted", "published") or not joined:
        look["linestyle"] = "none"
    ax.plot(x, y, color=color, label=label, **look)
    if joined:
        ax.fill_between(x, low, high, color=color, alpha=0.15, linewidth=0)
    else:
        ax.vlines(x, low, high, color=color)
    broken = np.flatnonzero(column("broken"))[: None if figure["sweep"] else 1]
    if len(broken):
        heights = np.clip(np.nan_to_num(y[broken], nan=np.inf), *figure["y"]["limits"])
        ax.scatter(x[broken], heights, marker="x", color=color, clip_on=False, zorder=3)


def _draw_legend(ax: Any, figure: Json) -> None:
    every = [series for panel in figure["panels"] for series in panel["series"]]
    if any(series["kind"] == "predicted" for series in every):
        ax.scatter([], [], facecolor="none", edgecolor="grey", label="state evolution")
    if any(point["broken"] for series in every for point in series["points"]):
        ax.scatter([], [], marker="x", color="grey", label="breakdown")
    place = figure["legend"]
    corner = place.replace("top-", "upper ").replace("bottom-", "lower ")
    ax.legend(loc="best" if corner == place else corner, fontsize="small")


def _text(label: Json) -> str:
    """Return a label with its formulas, unless matplotlib lacks one of their commands."""
    from matplotlib.mathtext import MathTextParser

    try:
        MathTextParser("path").parse(label["tex"] or " ")
    except ValueError:
        return str(label["plain"])
    return str(label["tex"])
