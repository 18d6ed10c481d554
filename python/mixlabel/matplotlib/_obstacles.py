"""What else is drawn on a plot, which labels keep off."""

import zlib
from collections.abc import Collection as Container
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.backend_bases import RendererBase
from matplotlib.collections import Collection, LineCollection, PathCollection
from matplotlib.container import BarContainer
from matplotlib.legend import Legend
from matplotlib.lines import Line2D
from matplotlib.offsetbox import AnnotationBbox, OffsetBox
from matplotlib.patches import FancyArrowPatch, Patch, Wedge
from matplotlib.table import Table
from matplotlib.text import Annotation, Text
from matplotlib.transforms import BboxBase
from numpy.typing import NDArray

from .._values import floats_of
from ._measures import text_extent
from ._page import Page

Avoided = Artist | BboxBase

BOXED_ARTISTS = Text | Legend | Axes | OffsetBox | AnnotationBbox | Table
"""The artists that fill their boxes."""
ON_THE_EDGE = ("outward", 0)
"""The position of a spine that has not been moved."""


def _is_stroke(artist: Artist) -> bool:
    """Filled areas and images are backgrounds, on which labels may lie."""
    if isinstance(artist, Line2D | PathCollection | LineCollection | FancyArrowPatch):
        return True
    if isinstance(artist, Patch):
        return not artist.get_fill() or np.asarray(artist.get_facecolor())[3] == 0
    return isinstance(artist, Collection) and len(artist.get_facecolor()) == 0


def _geometry(artist: Any) -> list[Any]:
    """Arrays that change when its shape does."""
    if isinstance(artist, Line2D):
        return [artist.get_xydata(), [artist.get_markersize(), artist.get_linewidth()]]
    if isinstance(artist, PathCollection):
        return [artist.get_offsets(), artist.get_sizes()]
    if isinstance(artist, Collection):
        return [path.vertices for path in artist.get_paths()]
    if isinstance(artist, Patch) and not isinstance(artist, FancyArrowPatch):
        return [artist.get_patch_transform().transform(artist.get_path().vertices)]
    return []


def _extent_of(other: Artist | BboxBase, renderer: RendererBase) -> BboxBase | None:
    if isinstance(other, BboxBase):
        return other
    return text_extent(other, renderer) if isinstance(other, Text) else other.get_tightbbox(renderer)


def _covers(other: Axes, axes: Axes) -> bool:
    """As a twin does."""
    return bool(np.allclose(other.bbox.extents, axes.bbox.extents, atol=1))


@dataclass
class Obstacles:
    """Leaders may cross strokes, and keep off boxes."""

    strokes: list[Artist] = field(default_factory=list)
    avoided: list[Artist] = field(default_factory=list)
    """The strokes and areas that the user has named. No text lies on them while there is any other place."""
    boxed: list[Artist | BboxBase] = field(default_factory=list)
    bars: list[Patch] = field(default_factory=list)
    """The bars and the slices of a pie, which are strokes too. A text that was put on one may stay there."""
    frame: list[Artist] = field(default_factory=list)
    annotations: list[Annotation] = field(default_factory=list)
    """The annotations whose arrows are among the strokes. An arrow is given its ends only when it is needed."""

    @classmethod
    def on(cls, axes: Axes, ignored: Container[Artist], avoided: list[Avoided]) -> "Obstacles":
        """Those of the axes, its twins, its insets and its figure."""
        obstacles = cls()
        figure = axes.figure
        for other in figure.axes:
            if other is axes or (other.get_visible() and _covers(other, axes)):
                obstacles._add_contents(other, ignored)
            elif axes.bbox.fully_overlaps(other.bbox) and other.bbox.width < axes.bbox.width:
                obstacles.boxed.append(other)
        obstacles.boxed += [*figure.legends, *figure.texts]
        for thing in avoided:
            if isinstance(thing, BboxBase | BOXED_ARTISTS):
                obstacles.boxed += [] if thing in ignored else [thing]
            elif thing.figure is not None:
                obstacles.avoided.append(thing)
        obstacles.strokes = [artist for artist in obstacles.strokes if artist.get_visible()]
        obstacles.avoided = [artist for artist in obstacles.avoided if artist.get_visible()]
        obstacles.boxed = [other for other in obstacles.boxed if isinstance(other, BboxBase) or other.get_visible()]
        return obstacles

    def add_surroundings(self, axes: Axes) -> None:
        """Adds what a text outside the axes could cover: their frame, their numbers and titles, and other axes."""
        for other in filter(Axes.get_visible, axes.figure.axes):
            if other.axison:
                self.boxed += [
                    axis for axis in [other.xaxis, other.yaxis] if other.name == "rectilinear" and axis.get_visible()
                ]
            if not other.bbox.overlaps(axes.bbox):
                self.boxed.append(other.bbox)
        if axes.axison and axes.get_frame_on():
            self.frame += axes.spines.values()

    def _add_contents(self, axes: Axes, ignored: Container[Artist]) -> None:
        bars = [bar for bars in axes.containers if isinstance(bars, BarContainer) for bar in bars if bar.axes]
        bars += [patch for patch in axes.patches if isinstance(patch, Wedge)]
        self.bars += bars
        self.strokes += bars
        spines = list(axes.spines.values())
        sides = [axes.spines[side] for side in ["left", "right", "top", "bottom"] if side in axes.spines]
        inner_spines = [spine for spine in sides if spine.get_position() != ON_THE_EDGE]
        if axes.axison and (inner_spines or axes.name != "rectilinear"):
            self.strokes += inner_spines
            for axis in filter(Artist.get_visible, [axes.xaxis, axes.yaxis]):
                self.boxed += axis.get_ticklabels()
        for artist in axes.get_children():
            if artist in ignored or artist is axes.patch or artist in spines:
                continue
            if isinstance(artist, Annotation) and artist.arrow_patch and artist.get_visible():
                self.strokes.append(artist.arrow_patch)
                self.annotations.append(artist)
            if isinstance(artist, Text):
                self.boxed += [artist] if artist.get_text() else []
            elif isinstance(artist, BOXED_ARTISTS):
                self.boxed.append(artist)
            elif _is_stroke(artist):
                self.strokes.append(artist)

    def fingerprint(self) -> list[object]:
        """It changes when a stroke does, or when an obstacle comes or goes."""
        checksums = [
            zlib.crc32(np.ascontiguousarray(array, dtype=float).tobytes())
            for artist in self.strokes + self.avoided
            for array in _geometry(artist)
        ]
        arrows = [(tuple(annotation.xy), annotation.get_position()) for annotation in self.annotations]
        return [*map(id, [*self.strokes, *self.avoided, *self.boxed]), *checksums, *arrows]

    def boxes(self, page: Page, renderer: RendererBase) -> list[list[float]]:
        """Each as x, y, width and height."""
        extents = [_extent_of(other, renderer) for other in self.boxed]
        boxes = [page.box_of(extent) for extent in extents if extent is not None]
        return [box for box in boxes if np.isfinite(box).all() and min(box[2:]) > 0]

    def are_on_bars(self, pixels: NDArray[np.float64], page: Page) -> NDArray[np.bool_]:
        """For each point, whether it lies on a bar that is not to be avoided."""
        dots = page.from_display.inverted().transform(pixels)
        are_on = np.zeros(len(dots), bool)
        for bar in set(self.bars) - set(self.avoided):
            are_on |= bar.get_visible() and bar.contains_points(dots, radius=0)
        return are_on

    def markers(self, page: Page) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
        """The middle and the radius of each marker."""
        with np.errstate(all="ignore"):
            middles, widths = zip((np.empty((0, 2)), np.empty(0)), *self._markers(), strict=True)
        return page.pixels_of(np.vstack(middles)), np.concatenate(widths) / 2 * page.pixels_per_point

    def _markers(self) -> Iterator[tuple[NDArray[np.float64], NDArray[np.float64]]]:
        """Their middles in display units, and their widths in points."""
        for artist in self.strokes:
            if isinstance(artist, PathCollection) and len(artist.get_sizes()):
                centres = artist.get_offset_transform().transform(floats_of(artist.get_offsets()))
                edges = np.resize(artist.get_linewidth(), len(centres))
                yield centres, np.nan_to_num(np.resize(np.sqrt(artist.get_sizes()), len(centres)) + edges)
            elif isinstance(artist, Line2D) and artist.get_marker() not in [None, "", " ", "None", "none"]:
                centres = artist.get_transform().transform(artist.get_xydata())
                yield centres, np.full(len(centres), artist.get_markersize() + artist.get_markeredgewidth())
