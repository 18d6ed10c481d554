"""The invisible artist that places the labels of one axes before it is drawn."""

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.backend_bases import RendererBase
from matplotlib.backends.backend_agg import RendererAgg
from matplotlib.text import Text
from numpy.typing import NDArray

from .._errors import listed, warn
from .._labeler import COMMAND, native_labeler
from .._messages import translated
from ._label import PointLabel
from ._leaders import LeaderMaker, from_the_rim
from ._measures import exact_extents, quick_extents
from ._obstacles import Avoided, Obstacles
from ._page import Margins, Page
from ._positions import Position, dots_of, positions_at
from ._request import OVERHANG, Measured, PlotText, find_subjects, margins_for, plot_of, plot_text

if TYPE_CHECKING:
    from .._native import _Arranged

STILL = 0.25
"""In pixels. What has moved by less than this has not moved."""
ROUNDING = 0.01
"""In pixels, the error of a place that the native module gives."""

NO_ROOM = "there is no room for {}; a smaller font or a larger figure makes some"
NO_FREE_ROOM = (
    "there is no free room for {}, shown where the harm is least; a smaller font or a larger figure makes some"
)
OUT_OF_VIEW = "no label for {}: the point is outside the axes"
NOT_FINITE = "no label for {}: the point is missing or infinite, or the axes cannot show it"


@dataclass
class Situation:
    """What a layout was made for."""

    axes_box: NDArray[np.float64]
    pixels: NDArray[np.float64]
    fingerprint: list[object]

    def is_like(self, other: "Situation") -> bool:
        """Whether the same layout serves both."""
        if self.fingerprint != other.fingerprint or np.abs(self.axes_box - other.axes_box).max() > STILL:
            return False
        return bool(np.allclose(self.pixels, other.pixels, rtol=0, atol=STILL, equal_nan=True))


def _overlap(boxes: NDArray[np.float64], box: Sequence[float]) -> bool:
    ends = np.minimum(boxes[:, :2] + boxes[:, 2:], np.add(box[:2], box[2:]))
    return bool((ends - np.maximum(boxes[:, :2], box[:2]) > STILL).all(axis=1).any())


class Placer(Artist):
    """The placer is drawn before all else on its axes, and draws nothing."""

    zorder = -math.inf

    def __init__(self, axes: Axes) -> None:
        """Adds itself to the axes."""
        super().__init__()
        self.labels: list[PointLabel] = []
        self.keywords: dict[str, object] = {"mode": "external"}
        self.avoided: list[Avoided] = []
        self.other_points: list[Position] = []
        self._plot = axes
        self._margins = Margins()
        self._situation: Situation | None = None
        self._has_overhung = False
        """Whether a text was ever too large for its box. From then on each is measured in full."""
        self.set_in_layout(False)
        axes.add_artist(self)

    @staticmethod
    def find(axes: Axes) -> "Placer | None":
        """An axes has at most one."""
        return next((artist for artist in axes.artists if isinstance(artist, Placer)), None)

    @classmethod
    def of(cls, axes: Axes) -> "Placer":
        """Adds one if there is none."""
        return cls.find(axes) or cls(axes)

    def add(self, labels: list[PointLabel]) -> None:
        """Places these labels of one call, and all the earlier ones again."""
        self.labels += labels
        if labels:
            labels[0].wishes.leaders.join(self._plot, [label.text for label in labels])
        self._place(self.settle())
        self._report()

    def release(self, texts: Sequence[Text]) -> None:
        """Gives these texts back to their owner, if it has them."""
        gone = set(texts)
        makers = self._leader_makers()
        for label in self.labels:
            if label.text in gone:
                label.release()
        self.labels = [label for label in self.labels if label.text not in gone]
        for maker in makers - self._leader_makers():
            if maker.axes:
                maker.remove()

    def _leader_makers(self) -> set[LeaderMaker]:
        return {label.wishes.leaders for label in self.labels}

    def settle(self) -> RendererBase:
        """Settles what drawing would: the limits, the figure's layout and the shape of the axes. Gives a renderer."""
        figure: Any = self._plot.figure.figure
        renderer = RendererAgg(1, 1, figure.dpi)
        self._plot.get_xlim()
        if figure.get_layout_engine():
            figure.get_layout_engine().execute(figure)
        self._plot.apply_aspect()
        if self._plot.name != "rectilinear":
            # A map brings its outline up to date only when it is measured or drawn.
            self._plot.get_tightbbox(renderer, bbox_extra_artists=[])
        return renderer

    def draw(self, renderer: RendererBase) -> None:
        """Places the labels again if the plot has changed."""
        for maker in self._leader_makers():
            maker.unlisted.clear()
        if not self._still_fits(renderer):
            self._place(renderer)
        # In a window, a warning at each step of a zoom would only be noise.
        if self._plot.figure.canvas.is_saving():
            self._report()

    def _report(self) -> None:
        """Each text is named once."""
        names: dict[str, list[str]] = defaultdict(list)
        for label in self.labels:
            if label.complaint and not label.is_reported:
                label.is_reported = True
                names[label.complaint].append(label.text.get_text())
        for complaint, texts in names.items():
            warn(complaint.format(listed(texts)))

    def _obstacles(self) -> Obstacles:
        """The labels of a twin that is drawn later keep off these, and not the other way round."""
        all_axes = sorted(self._plot.figure.axes, key=Artist.get_zorder)
        later = all_axes[all_axes.index(self._plot) + 1 :] if self._plot in all_axes else []
        placers = [self, *filter(None, map(Placer.find, later))]
        labels = [label for placer in placers for label in placer.labels]
        own = {artist for label in labels for artist in [label.text, label.leader] if artist}
        return Obstacles.on(self._plot, own, self.avoided)

    def _situation_of(self, labels: list[PointLabel], obstacles: Obstacles, renderer: RendererBase) -> Situation:
        page = Page.of(self._plot, Margins())
        pixels = page.pixels_of(dots_of([label.anchor(renderer) for label in labels] + self.other_points))
        looks = [label.look() for label in labels]
        limits = [*self._plot.get_xlim(), *self._plot.get_ylim()]
        return Situation(page.axes_box, pixels, [*looks, *limits, *obstacles.fingerprint()])

    def _still_fits(self, renderer: RendererBase) -> bool:
        """Text is a little wider or narrower at each resolution, which is no reason to move it."""
        if self._situation is None or any(label.notice_move() for label in self.labels):
            return False
        obstacles = self._obstacles()
        labels = [label for label in self.labels if label.is_wanted()]
        if not self._situation.is_like(self._situation_of(labels, obstacles, renderer)):
            return False
        # A text that had no room will find none by another try.
        page = Page.of(self._plot, self._margins)
        shown = [label for label in labels if label.box is not None and not label.complaint]
        allotted = np.array([label.box for label in shown]).reshape(-1, 4)
        boxes = page.boxes_of(exact_extents([label.text for label in shown], renderer))
        is_too_large = (boxes[:, 2:] > allotted[:, 2:] + OVERHANG).any()
        if is_too_large or any(_overlap(boxes[:index], box) for index, box in enumerate(boxes.tolist())):
            self._has_overhung = True
            return False
        letters = allotted + np.array([1, 1, -2, -2]) * 2 * OVERHANG
        return not any(_overlap(letters, box) for box in obstacles.boxes(page, renderer))

    def _place(self, renderer: RendererBase) -> None:
        for label in self.labels:
            label.notice_move()
            label.go_home()
        obstacles = self._obstacles()
        labels = [label for label in self.labels if label.is_wanted()]
        self._situation = self._situation_of(labels, obstacles, renderer)
        anchors, other_points = np.split(self._situation.pixels, [len(labels)])
        bare_page = Page.of(self._plot, Margins())
        measured = self._in_sight(labels, anchors, bare_page, renderer)
        if not measured:
            return

        find_subjects(measured, obstacles, other_points, bare_page)
        may_leave = [text.may_leave(self._plot, bare_page) for text in measured]
        leaving = [text for text, leaves in zip(measured, may_leave, strict=True) if leaves]
        self._margins = margins_for(leaving, self._plot, bare_page)
        if leaving:
            obstacles.add_surroundings(self._plot)
        page = Page.of(self._plot, self._margins)
        texts = [plot_text(text, leaves, page) for text, leaves in zip(measured, may_leave, strict=True)]
        # A legend that looks for the best place must not see the labels.
        for text in measured:
            text.label.text.set_visible(False)
        try:
            plot = plot_of(self._plot, obstacles, other_points + page.axes_box[:2], page, renderer)
        finally:
            for text in measured:
                text.label.text.set_visible(True)
        with translated(COMMAND):
            outcomes = native_labeler(self.keywords).arrange(plot, texts)
        self._move_texts(measured, texts, outcomes, page)
        self._show_leaders([text.label for text in measured], texts, outcomes, page)

    def _in_sight(
        self, labels: list[PointLabel], anchors: NDArray[np.float64], page: Page, renderer: RendererBase
    ) -> list[Measured]:
        """Measures the labels. Of those that are out of sight, the ones with a home stay there."""
        measure = exact_extents if self._has_overhung else quick_extents
        with np.errstate(all="ignore"):
            boxes = page.boxes_of(measure([label.text for label in labels], renderer))
        has_room = min(page.size) >= 1
        in_sight = []
        for label, anchor, box, is_inside in zip(labels, anchors, boxes, self._shows(anchors, page), strict=True):
            text = Measured(label, anchor, box, is_inside)
            if has_room and text.is_in_sight(page):
                in_sight.append(text)
            elif not label.has_home:
                label.leave_out(NO_ROOM if is_inside else OUT_OF_VIEW if np.isfinite(anchor).all() else NOT_FINITE)
        return in_sight

    def _shows(self, pixels: NDArray[np.float64], page: Page) -> list[bool]:
        """For each point, whether it lies within the outline of the axes."""
        is_inside = page.shows(pixels)
        if self._plot.name != "rectilinear":
            outline = self._plot.patch.get_path().transformed(self._plot.patch.get_transform() + page.from_display)
            # The sign of the radius that widens a path depends on its direction.
            is_inside &= outline.contains_points(pixels, radius=1) | outline.contains_points(pixels, radius=-1)
        return list(is_inside.tolist())

    def _move_texts(
        self, measured: list[Measured], texts: list[PlotText], outcomes: "list[_Arranged]", page: Page
    ) -> None:
        moved = []
        shifts = []
        for at_home, text, outcome in zip(measured, texts, outcomes, strict=True):
            label = at_home.label
            if outcome["corner"] is None:
                label.leave_out(NO_ROOM)
                continue
            label.box = [*outcome["corner"], *text.size]
            label.complaint = NO_FREE_ROOM if outcome["lacks_room"] else None
            label.count_in_layout(text.may_leave_axes)
            shift = outcome["corner"] - (at_home.box[:2] + page.axes_box[:2])
            if np.abs(shift).max() > ROUNDING:
                moved.append(label)
                shifts.append(np.where(np.abs(shift) > ROUNDING, shift, 0))
        homes = [Position(*label.text.get_unitless_position(), label.text.get_transform()) for label in moved]
        dots = dots_of(homes) + np.reshape(shifts, (-1, 2)) * (1, -1) / page.pixels_per_dot
        positions = positions_at(dots, [home.transform for home in homes], self._plot)
        for label, position in zip(moved, positions, strict=True):
            label.move_to(position)

    def _show_leaders(
        self, labels: list[PointLabel], texts: list[PlotText], outcomes: "list[_Arranged]", page: Page
    ) -> None:
        routes = {}
        for label, text, outcome in zip(labels, texts, outcomes, strict=True):
            if outcome["leader"] and not label.has_own_arrow:
                corners = np.array(outcome["leader"])
                if math.dist(corners[0], corners[-1]) >= label.wishes.shortest_leader:
                    routes[label] = from_the_rim(corners, text.anchor, text.radius)
        if not routes:
            return
        dots = page.from_display.inverted().transform(np.vstack(list(routes.values())))
        # The rim of a globe or the middle of a polar plot may have no data units.
        transform = self._plot.transData if self._plot.name == "rectilinear" else self._plot.transAxes
        positions = (Position(x, y, transform) for x, y in transform.inverted().transform(dots).tolist())
        for label, corners in routes.items():
            label.show_leader([next(positions) for _ in corners])
