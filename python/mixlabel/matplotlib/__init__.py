"""Labels for the points of a matplotlib plot.

An invisible artist is drawn first on its axes, and places the labels if the plot has changed. It works on a page of
100 pixels an inch, whatever the resolution. The other artists are drawn once more, off the screen, to find their ink.
Many simple texts are measured letter by letter, and each is checked against its box when it is drawn.
"""

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

try:
    from matplotlib.artist import Artist
except ModuleNotFoundError as error:
    raise ImportError("mixlabel.matplotlib needs matplotlib: pip install 'mixlabel[matplotlib]'") from error
from matplotlib import cbook
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.text import Text

from .._flags import placement_flags
from .._values import numbers_in
from ._adjust import adjust_text
from ._arguments import checked_axes, placer_for, positions_of, texts_of, transform_of
from ._label import PointLabel, Wishes
from ._leaders import LeaderMaker, add_unclipped
from ._placer import Placer

__all__ = ["PointLabels", "adjust_text", "label_points"]


class PointLabels:
    """The labels that one call has added. They are placed again whenever the plot is drawn and has changed."""

    def __init__(self, placer: Placer, labels: list[PointLabel]) -> None:
        """They come from `label_points`."""
        self._placer = placer
        self._labels = labels

    @property
    def texts(self) -> list[Text]:
        """One for each point. That of a point which is left out is invisible."""
        return [label.text for label in self._labels]

    @property
    def leaders(self) -> list[Line2D]:
        """The leaders that are now shown."""
        leaders = [label.leader for label in self._labels]
        return [leader for leader in leaders if isinstance(leader, Line2D) and leader.get_visible()]

    @property
    def left_out(self) -> list[str]:
        """The texts that found no room, or whose points are out of view, when the plot was last drawn."""
        return [label.text.get_text() for label in self._labels if label.is_left_out]

    def remove(self) -> None:
        """Takes the texts and the leaders off the axes."""
        self._placer.release(self.texts)
        for text in self.texts:
            if text.axes:
                text.remove()
        self._labels = []

    def __repr__(self) -> str:
        shown_count = sum(label.box is not None for label in self._labels)
        return f"<PointLabels: {shown_count} shown, {len(self.left_out)} left out>"


def label_points(
    axes: Axes,
    x: ArrayLike,
    y: ArrayLike,
    texts: Iterable[object],
    *,
    priorities: ArrayLike | None = None,
    avoid: Iterable[Artist] = (),
    leader_properties: Mapping[str, Any] | None = None,
    **keywords: Any,
) -> PointLabels:
    """Adds texts that keep off each other, and off points, lines, bars, the legend and other text.

    A text that could be misread gets a leader. One that cannot be shown is left out, with a warning. The labels of all
    calls on one axes are placed together.

    Args:
        axes: Where the points are drawn.
        x: The points' horizontal coordinates, in data units or in those of the keyword `transform`.
        y: Their vertical coordinates.
        texts: One for each point. An empty one, None or NaN gives no label. A `$` is a dollar, unless
            `parse_math=True`.
        priorities: One for each point. Where room is short, the higher wins.
        avoid: More artists to keep off, such as filled areas.
        leader_properties: Those of `Line2D`, for the leaders.
        **keywords: Properties of `Text`, such as `fontsize` and `color`; and the flags that place labels, such as
            `leaders`, `effort` and `seed`. With `mode="mixed"` a name may lie inside a large bubble.
    """
    axes = checked_axes(axes)
    positions = positions_of(axes, x, y, transform_of(axes, keywords.pop("transform", None)))
    strings = texts_of(texts, len(positions))
    ranks = np.zeros(len(positions)) if priorities is None else numbers_in("priorities", priorities, (len(positions),))
    placement = {name: keywords.pop(name) for name in list(keywords) if name in placement_flags()}
    properties = cbook.normalize_kwargs(keywords, Text)
    properties.setdefault("parse_math", False)
    properties |= {"horizontalalignment": "center", "verticalalignment": "center", "rotation_mode": "default"}
    try:
        Text(**properties)
    except AttributeError as error:
        raise TypeError(str(error)) from None
    wishes = Wishes(LeaderMaker(cbook.normalize_kwargs(dict(leader_properties or {}), Line2D)))

    placer = placer_for(axes, placement, avoid)
    labels = []
    for string, position, rank in zip(strings, positions, ranks.tolist(), strict=True):
        text = Text(position.x, position.y, string, **properties)
        text.set_transform(position.transform)
        add_unclipped(axes, text)
        labels.append(PointLabel(axes, text, wishes, position, rank))
    placer.add(labels)
    return PointLabels(placer, labels)
