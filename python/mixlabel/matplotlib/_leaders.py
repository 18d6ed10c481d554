"""The lines and arrows that tie texts to their points."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.backend_bases import RendererBase
from matplotlib.lines import Line2D
from matplotlib.patches import FancyArrowPatch
from matplotlib.path import Path
from matplotlib.text import Text
from matplotlib.transforms import IdentityTransform, TransformedPath
from numpy.typing import NDArray

from ._positions import Position

Leader = Line2D | FancyArrowPatch

LEADER_WIDTH = 0.5
"""In points."""
LEADER_ALPHA = 0.7
"""For a leader that takes the colour of its text."""
COLOR_PROPERTIES = {"color", "edgecolor"}
_UNUSED_CLIP = TransformedPath(Path.unit_rectangle(), IdentityTransform())


def add_unclipped(axes: Axes, artist: Artist) -> None:
    """Labels are kept within their bounds by their placement."""
    artist.set_clip_on(False)
    artist.set_in_layout(False)
    # Without a clip path, the axes would take long to make one.
    artist.set_clip_path(_UNUSED_CLIP)
    axes.add_artist(artist)


def from_the_rim(leader: NDArray[np.float64], centre: Sequence[float], radius: float) -> NDArray[np.float64]:
    """A leader starts inside its marker, where it would show on a pale one."""
    start = leader[0] - centre
    step = leader[1] - leader[0]
    length = math.hypot(*step)
    if length == 0 or math.hypot(*start) >= radius:
        return leader
    direction = step / length
    along = start @ direction
    to_rim = math.sqrt(along**2 + radius**2 - start @ start) - along
    return np.vstack([leader[0] + direction * min(to_rim, length), leader[1:]])


class LeaderMaker(Artist):
    """Makes the leaders of one call, when they are first needed.

    An axes lists its artists before it draws any. So a leader that is made while it draws is drawn by this artist.
    """

    def __init__(self, properties: Mapping[str, Any], is_arrow: bool = False) -> None:
        """`properties` are those of a `Line2D`, or with `is_arrow` of a `FancyArrowPatch`."""
        super().__init__()
        self.unlisted: list[Leader] = []
        """The leaders that the draw now under way does not know of."""
        self._properties = dict(properties)
        self._is_arrow = is_arrow
        self.set_in_layout(False)
        try:
            self._leader_for(Text())
        except AttributeError as error:
            raise TypeError(str(error)) from None

    def join(self, axes: Axes, texts: Sequence[Text]) -> None:
        """Adds itself to the axes, at the height of the leaders of these texts."""
        self.set_zorder(self._properties.get("zorder", max(map(Text.get_zorder, texts), default=0)))
        add_unclipped(axes, self)

    def make(self, axes: Axes, text: Text) -> Leader:
        """A new leader on the axes."""
        leader = self._leader_for(text)
        add_unclipped(axes, leader)
        self.unlisted.append(leader)
        return leader

    def _leader_for(self, text: Text) -> Leader:
        properties: dict[str, Any] = {"linewidth": LEADER_WIDTH, "linestyle": "-", "zorder": text.get_zorder()}
        if not COLOR_PROPERTIES & self._properties.keys():
            properties |= {"color": text.get_color(), "alpha": LEADER_ALPHA}
        properties |= self._properties
        if self._is_arrow:
            properties.setdefault("mutation_scale", text.get_fontsize())
            return FancyArrowPatch((0, 0), (0, 0), shrinkA=0, shrinkB=0, **properties)
        # The constructor is much quicker for what it has a parameter for, and a setter is slow.
        alpha = properties.pop("alpha", None)
        zorder = properties.pop("zorder")
        line = Line2D([], [], **{"marker": "None", **properties})
        line.set_alpha(alpha)
        line.set_zorder(zorder)
        return line

    def draw(self, renderer: RendererBase) -> None:
        """Draws the leaders that were made since the axes began to draw."""
        for leader in self.unlisted:
            leader.draw(renderer)


def route(leader: Leader, corners: Sequence[Position]) -> None:
    """Shows a leader from its point to its text. The corners share one transform."""
    leader.set_visible(True)
    leader.set_transform(corners[0].transform)
    if isinstance(leader, Line2D):
        leader.set_data([corner.x for corner in corners], [corner.y for corner in corners])
    else:
        leader.set_positions((corners[-1].x, corners[-1].y), (corners[0].x, corners[0].y))
