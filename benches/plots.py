"""The plots of the benchmarks, as SVG."""

from collections.abc import Mapping, Sequence
from pathlib import Path

import matplotlib
from matplotlib.figure import Figure

Curves = Mapping[str, tuple[Sequence[float], Sequence[float]]]


def panels(path: Path, titled: Mapping[str, Curves], x_label: str, y_label: str, log: bool = False) -> None:
    """One panel for each title, side by side."""
    # Text stays text, and the same figures give the same file.
    matplotlib.rcParams["svg.fonttype"] = "none"
    matplotlib.rcParams["svg.hashsalt"] = "rr2sat"
    figure = Figure(figsize=(2 + 4 * len(titled), 3.6), layout="constrained")
    for column, (title, curves) in enumerate(titled.items(), 1):
        axes = figure.add_subplot(1, len(titled), column)
        for label, (x, y) in curves.items():
            axes.plot(x, y, marker="o", markersize=3, label=label)
        axes.set(title=title, xlabel=x_label, ylabel=y_label, yscale="log" if log else "linear")
        axes.grid(alpha=0.3)
        axes.legend()
    path.parent.mkdir(parents=True, exist_ok=True)
    figure.savefig(path, metadata={"Date": None, "Creator": None})


def cactus(path: Path, times: Mapping[str, Sequence[float]], limit: float) -> None:
    finished = {label: sorted(t for t in seconds if t < 2 * limit) for label, seconds in times.items()}
    curves = {label: (range(1, len(seconds) + 1), seconds) for label, seconds in finished.items()}
    panels(path, {"": curves}, "models finished", "seconds (median of the seeds)", log=True)
