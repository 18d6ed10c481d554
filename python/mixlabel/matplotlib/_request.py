"""What the native module is told of a plot and its texts. All lengths are in pixels of the page."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.backend_bases import RendererBase
from numpy.typing import NDArray

from ._ink import contrast_of, outside_of, stamp
from ._label import NO_SHIFT, PointLabel, Shifts
from ._obstacles import Obstacles
from ._page import PIXELS_PER_INCH, Margins, Page

BARE_POINT_RADIUS = 1.5
"""For a point at which no marker is drawn."""
BUBBLE_TEXT_WIDTH = 2.4
"""A text in the middle of a marker is written on it, if it is at most this many radii wide."""
BUBBLE_TEXT_OFFSET = 0.5
"""In radii, how far from the middle of a marker such a text may be."""
CLOUD_MARKERS = 5
"""A text lies on a cloud if it has so many markers under it or close by, and the plot has so many for each text."""
CLOUD_SIDE_SHARE = 0.15
"""At least this share of those markers lies on each side of its middle."""
OVERHANG = 1.5
"""A text may stick out of its axes by this much."""
FARTHEST_OUTSIDE = 1.5 * PIXELS_PER_INCH
"""A text that is farther than this from its axes belongs to a point that is out of view, and is left alone."""
ROOM_OUTSIDE = PIXELS_PER_INCH
"""How far a text outside the axes can move."""
WIDEST_MARGIN = 6 * PIXELS_PER_INCH
SIDES = ["left", "top", "right", "bottom"]


class Plot(NamedTuple):
    """All that is drawn besides the texts. `core/src/plot` describes the fields."""

    size: Sequence[int]
    contrast: bytes
    avoided: bytes
    outside: bytes
    obstacles: Sequence[Sequence[float]]


class PlotText(NamedTuple):
    """One text. `core/src/plot` describes the fields."""

    text: str
    size: Sequence[float]
    radius: float
    names_an_area: bool
    anchor: Sequence[float]
    home: Sequence[float] | None
    shifts: Shifts
    bounds: Sequence[float]
    may_leave_axes: bool
    is_required: bool
    priority: float


@dataclass
class Measured:
    """A label at its home, on the page without margins."""

    label: PointLabel
    anchor: NDArray[np.float64]
    box: NDArray[np.float64]
    is_anchor_inside: bool
    radius: float = 0
    """Of the marker that it names, if there is one."""
    names_an_area: bool = False

    @property
    def is_held(self) -> bool:
        """A text that its owner has moved stays there, unless it was moved onto a marker to name that."""
        label = self.label
        return label.is_moved_by_owner and (label.target is not None or label.has_own_arrow or self.radius == 0)

    def overhangs(self, page: Page) -> NDArray[np.float64]:
        """How far it sticks out of the axes on each of the `SIDES`."""
        return np.concatenate([-self.box[:2], self.box[:2] + self.box[2:] - page.axes_box[2:]])

    def is_in_sight(self, page: Page) -> bool:
        """Whether it takes part in the layout."""
        label = self.label
        if not label.has_home:
            return self.is_anchor_inside
        if not np.isfinite([*self.box, *self.anchor]).all():
            return False
        if self.is_anchor_inside:
            return True
        is_near = (self.overhangs(page) - np.tile(self.box[2:], 2)).max() < FARTHEST_OUTSIDE
        return not label.is_clipped_with_its_point and (is_near or label.wishes.stay_inside is True)

    def may_leave(self, axes: Axes, page: Page) -> bool:
        """Unless the call says, a text may be outside the axes if its owner seems to want it there."""
        wishes = self.label.wishes
        if self.label.text.get_clip_on():
            return False
        if self.is_held or wishes.stay_inside is not None:
            return self.is_held or not wishes.stay_inside
        if not self.is_anchor_inside:
            return True
        crossed = [index for index, overhang in enumerate(self.overhangs(page)) if overhang > OVERHANG]
        least, greatest = wishes.shifts
        can_return = [greatest[0] > 0, greatest[1] > 0, least[0] < 0, least[1] < 0]
        if not all(can_return[side] for side in crossed):
            return True
        sides = [SIDES[side] for side in crossed] or SIDES
        return self.radius == 0 and not any(_is_framed(axes, side) for side in sides)


def _is_framed(axes: Axes, side: str) -> bool:
    return axes.axison and axes.get_frame_on() and (side not in axes.spines or axes.spines[side].get_visible())


def find_subjects(
    texts: Sequence[Measured], obstacles: Obstacles, other_points: NDArray[np.float64], page: Page
) -> None:
    """Tells from what is drawn whether each text names a marker, the area under it, or only its place."""
    centres, radii = obstacles.markers(page)
    is_cloud = len(centres) >= CLOUD_MARKERS * len(texts) and len(other_points) == 0
    middles = np.array([text.box[:2] + text.box[2:] / 2 for text in texts])
    are_on_bars = obstacles.are_on_bars(middles, page)
    all_centres = np.vstack([centres, other_points])
    all_radii = np.concatenate([radii, np.full(len(other_points), BARE_POINT_RADIUS)])
    anchors = np.array([text.anchor for text in texts])
    own_radii = _radii_at(anchors, all_centres, all_radii)
    for text, radius, middle, is_on_a_bar in zip(texts, own_radii, middles, are_on_bars, strict=True):
        label = text.label
        names_a_point = radius > 0 or label.target is not None or label.has_own_arrow
        text.radius = max(radius, BARE_POINT_RADIUS) if names_a_point else 0
        if not label.has_home:
            continue
        size = text.box[2:]
        if names_a_point:
            is_central = np.hypot(*(middle - text.anchor)) < BUBBLE_TEXT_OFFSET * radius
            is_on_its_marker = is_central and size[0] < BUBBLE_TEXT_WIDTH * radius
            text.names_an_area = bool(is_on_its_marker) or not label.wishes.avoid_own_points
        else:
            text.names_an_area = bool(is_on_a_bar) or (is_cloud and _is_amid(centres - middle, size))


def _is_amid(offsets: NDArray[np.float64], size: NDArray[np.float64]) -> bool:
    """Whether a box lies within a cloud, and not at its rim. `offsets` are those of the markers from its middle."""
    near = offsets[(np.abs(offsets) < (size + size.min()) / 2).all(axis=1)]
    on_each_side = np.concatenate([(near < 0).sum(axis=0), (near > 0).sum(axis=0)])
    return len(near) >= CLOUD_MARKERS and bool(on_each_side.min() >= CLOUD_SIDE_SHARE * len(near))


def _radii_at(anchors: NDArray[np.float64], centres: NDArray[np.float64], radii: NDArray[np.float64]) -> list[float]:
    """For each anchor, the radius of the largest marker that is drawn at it, or 0."""
    places = list(map(tuple, anchors.round(2).tolist()))
    largest = dict.fromkeys(places, 0.0)
    # Most markers of a large plot are nowhere near an anchor.
    near = np.isin(centres[:, 0].round(2), anchors[:, 0].round(2))
    for place, radius in zip(map(tuple, centres[near].round(2).tolist()), radii[near].tolist(), strict=True):
        if place in largest:
            largest[place] = max(largest[place], radius)
    return [largest[place] for place in places]


def margins_for(leaving: Sequence[Measured], axes: Axes, page: Page) -> Margins:
    """Room for the texts that may leave the axes. It ends with the figure, or with the texts that are beyond that."""
    if not leaving:
        return Margins()
    needed = np.max([text.overhangs(page) for text in leaving], axis=0).clip(0)
    x, y, width, height = page.box_of(axes.figure.figure.bbox)
    in_figure = np.array([-x, -y, x + width - page.axes_box[2], y + height - page.axes_box[3]])
    margins = np.maximum(np.minimum(needed + ROOM_OUTSIDE, in_figure), np.ceil(needed))
    return Margins(*margins.clip(0, WIDEST_MARGIN).astype(int).tolist())


def plot_text(text: Measured, may_leave: bool, page: Page) -> PlotText:
    """`page` has the margins."""
    label = text.label
    origin = page.axes_box[:2]
    whole_axes = np.floor(page.axes_box + 1e-6)
    return PlotText(
        text=label.text.get_text(),
        size=np.maximum(text.box[2:], 1).tolist(),
        radius=text.radius,
        names_an_area=text.names_an_area,
        anchor=(text.anchor + origin).clip(0, page.size).tolist(),
        home=(text.box[:2] + origin).tolist() if label.has_home else None,
        shifts=NO_SHIFT if text.is_held else label.wishes.shifts,
        bounds=[0, 0, *page.size] if may_leave else whole_axes.tolist(),
        may_leave_axes=may_leave,
        is_required=label.has_home,
        priority=label.priority,
    )


def plot_of(
    axes: Axes, obstacles: Obstacles, other_points: NDArray[np.float64], page: Page, renderer: RendererBase
) -> Plot:
    """Draws the other artists once more, off the screen."""
    for annotation in obstacles.annotations:
        annotation.update_positions(renderer)
    contrast = contrast_of(obstacles.strokes, axes, page)
    if obstacles.frame:
        # A text had better not cross the frame, but that is no reason to send it far away.
        contrast = np.maximum(contrast, contrast_of(obstacles.frame, axes, page) > 0)
    stamp(contrast, other_points[page.shows(other_points)])
    return Plot(
        size=page.size,
        contrast=contrast.tobytes(),
        avoided=contrast_of(obstacles.avoided, axes, page).tobytes(),
        outside=outside_of(axes, page).tobytes(),
        obstacles=obstacles.boxes(page, renderer),
    )
