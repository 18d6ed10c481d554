"""Prints the table of plots in docs/performance.md, and draws each plot by the three libraries side by side.

It needs the package, pandas, cartopy, textalloc and adjustText.

Usage: plots.py DATA_FOLDER OUTPUT_FOLDER
"""

import contextlib
import io
import itertools
import statistics
import sys
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import adjustText
import matplotlib.pyplot as plt
import numpy as np
import textalloc
from matplotlib.text import Text
from matplotlib.transforms import Bbox
from numpy.typing import NDArray
from usual_plots import PLOTS, Panel, gapminder

from mixlabel.matplotlib import adjust_text, label_points

RUNS = 5
FONT_SIZE = 8
LEADERS = {"arrowstyle": "-", "color": "0.35", "lw": 0.5}


def texts_on(panel: Panel) -> list[Text]:
    transform = panel.projection or panel.axes.transData
    colors = panel.colors or ["black"] * len(panel.names)
    return [
        panel.axes.text(x, y, name, size=FONT_SIZE, color=color, transform=transform, **panel.alignment)
        for x, y, name, color in zip(panel.x, panel.y, panel.names, colors, strict=True)
    ]


def with_mixlabel(panel: Panel) -> None:
    adjust_text(texts_on(panel), ax=panel.axes, arrowprops=LEADERS, **panel.wishes)


def with_label_points(panel: Panel) -> None:
    label_points(panel.axes, panel.x, panel.y, panel.names, fontsize=FONT_SIZE)


def with_adjust_text(panel: Panel) -> None:
    with contextlib.redirect_stdout(io.StringIO()):
        adjustText.adjust_text(texts_on(panel), ax=panel.axes, arrowprops=LEADERS, **panel.wishes)


def with_textalloc(panel: Panel) -> None:
    """It does not look at the axes, so it is told of their points and lines."""
    axes = panel.axes
    points = np.vstack([np.empty((0, 2)), *(np.asarray(markers.get_offsets()) for markers in panel.markers)])
    drawn: dict[str, Any] = {"x_scatter": points[:, 0], "y_scatter": points[:, 1]} if len(points) else {}
    if axes.lines:
        lines = [np.asarray(line.get_xydata()) for line in axes.lines]
        drawn |= {"x_lines": [line[:, 0] for line in lines], "y_lines": [line[:, 1] for line in lines]}
    if panel.projection:
        drawn["transform"] = panel.projection
    style = {"textsize": FONT_SIZE, "textcolor": panel.colors or "black", "linecolor": "0.35", "linewidth": 0.5}
    textalloc.allocate(axes, panel.x, panel.y, panel.names, **drawn, **style)


LIBRARIES = {"mixlabel": with_mixlabel, "textalloc": with_textalloc, "adjustText": with_adjust_text}


def counts(panel: Panel) -> NDArray[np.int_]:
    """Texts, pairs of them that overlap by over a pixel, and texts on a named marker."""
    shown = [text for text in panel.axes.texts if text.get_visible() and text.get_text()]
    boxes = [Text.get_window_extent(text).padded(-0.5) for text in shown]
    named: NDArray[np.float64] = np.empty((0, 2))
    if panel.names_markers:
        named = panel.markers[-1].get_offset_transform().transform(np.column_stack([panel.x, panel.y]))
    overlaps = sum(itertools.starmap(Bbox.overlaps, itertools.combinations(boxes, 2)))
    return np.array([len(boxes), overlaps, sum(box.count_contains(named) > 0 for box in boxes)])


def measure(make: Callable[[Path], list[Panel]], place: Callable[[Panel], None], data: Path) -> tuple[str, Any]:
    """A cell of the table, and the picture."""
    times = []
    for _ in range(RUNS):
        plt.close("all")
        panels = make(data)
        start = time.perf_counter()
        for panel in panels:
            place(panel)
        times.append(time.perf_counter() - start)
    canvas: Any = plt.gcf().canvas
    canvas.draw()
    shown, overlaps, on_markers = np.sum([counts(panel) for panel in panels], axis=0)
    return f"{shown}, {overlaps}, {on_markers}, {statistics.median(times):.2f} s", np.array(canvas.buffer_rgba())


def compare(data: Path, output: Path) -> None:
    print(f"| | {' | '.join(LIBRARIES)} |")
    for name, make in PLOTS.items():
        cells, pictures = zip(*(measure(make, place, data) for place in LIBRARIES.values()), strict=True)
        print(f"| {name} | {' | '.join(cells)} |")
        plt.imsave(output / f"{make.__name__}.png", np.hstack(pictures))
    for place in [with_label_points, with_textalloc]:
        print(f"Gapminder {place.__name__}: {measure(gapminder, place, data)[0]}")


if __name__ == "__main__":
    plt.switch_backend("agg")
    compare(Path(sys.argv[1]), Path(sys.argv[2]))
