"""The ink of a plot, as images with an entry for each pixel of the page."""

import math
from collections.abc import Sequence

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import RendererAgg
from matplotlib.colors import to_rgba
from matplotlib.patches import PathPatch
from numpy.typing import NDArray

from ._page import Page

FAINTEST_INK = 16
"""The alpha, of 255, from which a pixel counts as drawn on."""
FULL = 255


def contrast_of(artists: Sequence[Artist], axes: Axes, page: Page) -> NDArray[np.uint8]:
    """How far the ink of these artists differs from the background. It is at least 1 wherever they draw."""
    width, height = page.size
    if not artists:
        return np.zeros((height, width), np.uint8)
    left, top, right, bottom = page.from_display.inverted().transform([(0, 0), (width, height)]).ravel()
    canvas = RendererAgg(max(math.ceil(right), 1), max(math.ceil(top), 1), axes.figure.dpi)
    for artist in artists:
        artist.draw(canvas)
    rgba = np.asarray(canvas.buffer_rgba())
    is_inked = rgba[..., 3] >= FAINTEST_INK
    ink = rgba[is_inked].astype(np.int32)
    contrast = np.zeros(is_inked.shape, np.uint8)
    contrast[is_inked] = np.maximum(np.abs(ink[:, :3] - _background_of(axes)).max(axis=1) * ink[:, 3] // FULL, 1)
    columns = np.linspace(left, right, width + 1)
    rows = len(rgba) - np.linspace(top, bottom, height + 1)
    return _highest_between(_highest_between(contrast, rows, axis=0), columns, axis=1)


def outside_of(axes: Axes, page: Page) -> NDArray[np.bool_]:
    """Whether each pixel lies outside the outline of the axes, which may be round."""
    if axes.name != "rectilinear":
        outline = PathPatch(axes.patch.get_path(), transform=axes.patch.get_transform(), linewidth=0, antialiased=False)
        return np.asarray(contrast_of([outline], axes, page) == 0)
    left, top, width, height = (page.axes_box + 1e-6).astype(int)
    is_outside = np.ones(page.size[::-1], bool)
    is_outside[top : top + height, left : left + width] = False
    return is_outside


def stamp(contrast: NDArray[np.uint8], pixels: NDArray[np.float64]) -> None:
    """Marks points that may not be drawn."""
    for column, row in pixels.astype(int):
        contrast[max(row - 1, 0) : row + 2, max(column - 1, 0) : column + 2] = FULL


def _background_of(axes: Axes) -> NDArray[np.int32]:
    color = np.ones(3)
    for patch in [axes.figure.patch, axes.patch]:
        *rgb, alpha = to_rgba(patch.get_facecolor())
        color += (np.array(rgb) - color) * alpha * patch.get_visible()
    return np.asarray(color * FULL, np.int32)


def _highest_between(values: NDArray[np.uint8], edges: NDArray[np.float64], axis: int) -> NDArray[np.uint8]:
    """Along an axis, entry i of the result is the maximum of the entries from edge i to edge i + 1."""
    starts = (edges + 0.5).astype(int).clip(0, values.shape[axis] - 1)
    lasts = np.maximum(starts[1:] - 1, starts[:-1])
    highest = values.take(starts[:-1], axis)
    for step in range(1, np.diff(starts).max()):
        highest = np.maximum(highest, values.take(np.minimum(starts[:-1] + step, lasts), axis))
    return highest
