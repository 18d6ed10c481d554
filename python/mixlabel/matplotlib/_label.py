"""One text, with what it names and its leader."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from matplotlib.axes import Axes
from matplotlib.backend_bases import RendererBase
from matplotlib.lines import Line2D
from matplotlib.text import Annotation, Text

from ._leaders import Leader, LeaderMaker, route
from ._positions import Position

Shifts = tuple[tuple[float, float], tuple[float, float]]
"""The least and the greatest shift of a text on the page, each as x and y."""
ANY_SHIFT: Shifts = ((-math.inf, -math.inf), (math.inf, math.inf))
NO_SHIFT: Shifts = ((0, 0), (0, 0))


@dataclass(frozen=True)
class Wishes:
    """What one call asks of its texts."""

    leaders: LeaderMaker
    are_placed: bool = False
    """Whether their owner has given them places. Such texts are never hidden."""
    shifts: Shifts = ANY_SHIFT
    stay_inside: bool | None = True
    """With None, a text may be outside the axes if its owner has put it there."""
    avoid_own_points: bool = True
    shortest_leader: float = 0
    """In pixels."""


class PointLabel:
    """The text and the leader are ordinary artists.

    `Artist.set` is slow enough to matter with some hundred labels, so each property is set by its own method.
    """

    def __init__(self, axes: Axes, text: Text, wishes: Wishes, target: Position | None, priority: float = 0) -> None:
        """Without a `target`, an annotation names its point, and another text the place where it stands."""
        self.text = text
        self.wishes = wishes
        self.target = target
        self.priority = priority
        self.leader: Leader | None = None
        self.box: list[float] | None = None
        """On the page, while it is shown."""
        self.is_left_out = False
        self.complaint: str | None = None
        """A warning about it, with a gap for its text."""
        self.is_reported = False
        self.is_moved_by_owner = False
        """Whether its owner has moved it since the call."""
        self._axes = axes
        self._is_in_layout = text.get_in_layout()
        self._take_home()
        text.set_in_layout(False)

    def _take_home(self) -> None:
        """Its home is where its owner has put it."""
        text = self.text
        self._home_position = self._given_position = text.get_position()
        self._home_coordinates: Any = text.anncoords if isinstance(text, Annotation) else text.get_transform()

    def notice_move(self) -> bool:
        """Whether its owner has moved the text since it was last placed. That place is then its home."""
        if self.text.get_position() == self._given_position:
            return False
        self._take_home()
        self.is_moved_by_owner = True
        return True

    @property
    def has_home(self) -> bool:
        """Whether its owner has given it a place."""
        return self.wishes.are_placed or self.is_moved_by_owner

    @property
    def has_own_arrow(self) -> bool:
        """An annotation's arrow serves as its leader."""
        return isinstance(self.text, Annotation) and self.text.arrow_patch is not None

    @property
    def is_clipped_with_its_point(self) -> bool:
        """Whether matplotlib hides the text while its point is outside the axes."""
        text = self.text
        if not isinstance(text, Annotation):
            return text.get_clip_on()
        clips = text.get_annotation_clip()
        return text.get_clip_on() or (text.xycoords == "data" if clips is None else clips)

    def is_wanted(self) -> bool:
        """Not if its owner has emptied, hidden or removed the text."""
        text = self.text
        return text.axes is not None and bool(text.get_text().strip()) and (text.get_visible() or self.is_left_out)

    def look(self) -> tuple[object, ...]:
        """What its box follows from."""
        text = self.text
        alignment = text.get_horizontalalignment(), text.get_verticalalignment()
        return id(self), text.get_text(), hash(text.get_fontproperties()), text.get_rotation(), alignment

    def anchor(self, renderer: RendererBase) -> Position:
        """The point that it names."""
        if self.target:
            return self.target
        text = self.text
        if not isinstance(text, Annotation):
            return self._unitless(self._home_position, self._home_coordinates)
        if text.xycoords == "data":
            return self._unitless(text.xy, self._axes.transData)
        at_the_point = Annotation("", text.xy, xycoords=text.xycoords, figure=text.figure)
        at_the_point.axes = self._axes
        at_the_point.update_positions(renderer)
        return self._unitless(text.xy, at_the_point.get_transform())

    def _unitless(self, position: Sequence[Any], transform: Any) -> Position:
        x, y = position
        return Position(float(self._axes.convert_xunits(x)), float(self._axes.convert_yunits(y)), transform)

    def go_home(self) -> None:
        """Shows the text where its owner has put it, or at its point, without a leader."""
        if self.leader and self.leader.get_visible():
            self.leader.set_visible(False)
            if isinstance(self.leader, Line2D):
                self.leader.set_data([], [])
        if self.is_left_out:
            self.text.set_visible(True)
        if self._given_position != self._home_position:
            self._put(self._home_position, self._home_coordinates)
        self.box = None
        self.is_left_out = False
        self.complaint = None

    def _put(self, position: Any, coordinates: Any) -> None:
        if isinstance(self.text, Annotation):
            self.text.anncoords = coordinates
        else:
            self.text.set_transform(coordinates)
        self.text.set_position(position)
        self._given_position = self.text.get_position()

    def move_to(self, position: Position) -> None:
        """The text keeps its alignment, and its coordinate system if `position` is in that."""
        is_at_home_transform = position.transform is self.text.get_transform()
        self._put((position.x, position.y), self._home_coordinates if is_at_home_transform else position.transform)

    def count_in_layout(self, may_leave_axes: bool) -> None:
        """The figure makes room for a text outside the axes. One inside them would only slow its layout."""
        self.text.set_in_layout(self._is_in_layout and may_leave_axes)

    def leave_out(self, complaint: str) -> None:
        """Hides it until it is placed again."""
        self.is_left_out = True
        self.complaint = complaint
        self.text.set_visible(False)

    def show_leader(self, corners: Sequence[Position]) -> None:
        """The corners lead from its point to its text."""
        self.leader = self.leader or self.wishes.leaders.make(self._axes, self.text)
        route(self.leader, corners)

    def release(self) -> None:
        """Removes the leader, and gives the text back to its owner as it was."""
        self.notice_move()
        self.go_home()
        self.text.set_in_layout(self._is_in_layout)
        if self.leader and self.leader.axes:
            self.leader.remove()
