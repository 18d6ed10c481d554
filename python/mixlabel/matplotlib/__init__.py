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
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import RendererAgg
from matplotlib.lines import Line2D
from matplotlib.text import Annotation, Text

from .._errors import InputError, wrong_type
from .._flags import placement_flags
from .._labeler import native_labeler
from .._values import numbers_in
from ._arguments import artists_in, data_positions, leader_style_of, texts_of
from ._label import PointLabel
from ._placer import Placer

__all__ = ["PointLabels", "adjust_text", "label_points"]

ADJUST_TEXT_TUNING = {
    "autoalign",
    "avoid_points",
    "avoid_self",
    "avoid_text",
    "ensure_inside_axes",
    "expand",
    "expand_align",
    "expand_axes",
    "expand_objects",
    "expand_points",
    "expand_text",
    "explode_radius",
    "force_explode",
    "force_objects",
    "force_points",
    "force_pull",
    "force_static",
    "force_text",
    "ha",
    "iter_lim",
    "lim",
    "max_move",
    "min_arrow_len",
    "only_move",
    "precision",
    "prevent_crossings",
    "pull_threshold",
    "time_lim",
    "va",
}
"""adjustText's keywords that steer its own method."""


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
        """Those that are now shown."""
        return [label.leader for label in self._labels if label.leader and label.leader.get_visible()]

    @property
    def left_out(self) -> list[str]:
        """The texts that found no room, or whose points are out of view, when the plot was last drawn."""
        return [label.text.get_text() for label in self._labels if label.is_left_out]

    def remove(self) -> None:
        """Takes the texts and the leaders off the axes."""
        self._placer.discard(self._labels)
        self._labels = []

    def __repr__(self) -> str:
        shown_count = sum(label.box is not None for label in self._labels)
        return f"<PointLabels: {shown_count} shown, {len(self.left_out)} left out>"


def _placer_for(axes: Axes, placement: Mapping[str, object], avoid: object) -> Placer:
    """Nothing is changed until the arguments have been checked."""
    native_labeler(placement)
    avoided = artists_in("avoid", avoid)
    placer = Placer.of(axes)
    placer.keywords.update(placement)
    placer.avoided.extend(avoided)
    return placer


def _checked_axes(axes: object) -> Axes:
    if not isinstance(axes, Axes):
        raise wrong_type("axes", axes, ["a matplotlib Axes"])
    if axes.name == "3d":
        raise InputError("3D axes cannot be labelled")
    return axes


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

    A text that could be misread gets a leader. One that finds no room is left out, with a warning. The labels of all
    calls on one axes are placed together.

    Args:
        axes: Where the points are drawn.
        x: The points' horizontal coordinates, in data units.
        y: Their vertical coordinates.
        texts: One for each point. An empty one, None or NaN gives no label.
        priorities: One for each point. Where room is short, the higher wins.
        avoid: More artists to keep off, such as filled areas.
        leader_properties: Those of `Line2D`, for the leaders.
        **keywords: Properties of `Text`, such as `fontsize` and `color`; and the flags that place labels, such as
            `leaders`, `effort` and `seed`. With `mode="mixed"` a name may lie inside a large bubble.
    """
    axes = _checked_axes(axes)
    positions = data_positions(axes, x, y)
    strings = texts_of(texts, len(positions))
    ranks = np.zeros(len(positions)) if priorities is None else numbers_in("priorities", priorities, (len(positions),))
    placement = {name: keywords.pop(name) for name in list(keywords) if name in placement_flags()}
    try:
        Text(**keywords)
        Line2D([], [], **leader_properties or {})
    except AttributeError as error:
        raise TypeError(str(error)) from None

    placer = _placer_for(axes, placement, avoid)
    artists = [Text(0, 0, string, **keywords) for string in strings]
    return PointLabels(placer, placer.add(artists, positions, ranks.tolist(), leader_properties or {}))


def _anchor_of(text: Text, axes: Axes) -> tuple[float, float]:
    """The point that it names, in data units."""
    if isinstance(text, Annotation) and text.xycoords == "data":
        x, y = text.xy
        return float(axes.convert_xunits(x)), float(axes.convert_yunits(y))
    if isinstance(text, Annotation):
        text.update_positions(RendererAgg(1, 1, axes.figure.dpi))
    to_data = text.get_transform() - axes.transData
    x, y = to_data.transform(text.get_unitless_position())
    return x, y


def adjust_text(
    texts: Iterable[Text],
    x: ArrayLike | None = None,
    y: ArrayLike | None = None,
    objects: Iterable[Artist] | Artist | None = None,
    target_x: ArrayLike | None = None,
    target_y: ArrayLike | None = None,
    *,
    ax: Axes | None = None,
    arrowprops: Mapping[str, Any] | None = None,
    **keywords: Any,
) -> tuple[list[Text], list[Line2D]]:
    """Moves texts that stand at their points. It stands in for the function of this name in adjustText.

    Args:
        texts: Texts or annotations of one axes.
        x: With `y`, more points to keep off. Those that are drawn need not be given.
        y: See `x`.
        objects: More artists to keep off.
        target_x: With `target_y`, the points that the texts name, if they do not stand there.
        target_y: See `target_x`.
        ax: By default, the axes of the texts.
        arrowprops: The leaders take its colour, width, line style and alpha.
        **keywords: The flags that place labels. Those that tune adjustText's forces are accepted, and have no effect.

    Returns:
        The texts, and the leaders that are now shown.
    """
    moved = list(texts)
    for text in moved:
        if not isinstance(text, Text):
            raise wrong_type("each of texts", text, ["a matplotlib Text"])
    if not moved:
        return [], []
    axes = _checked_axes(ax or moved[0].axes)
    if any(text.axes is not axes for text in moved):
        raise InputError("the texts must all be on one axes")
    # Reading the limits brings them up to date with the data, and so the transforms.
    axes.get_xlim()
    placer = Placer.find(axes)
    if target_x is None and target_y is None:
        earlier = {label.text: label.position for label in placer.labels} if placer else {}
        positions = np.array([earlier[text] if text in earlier else _anchor_of(text, axes) for text in moved])
    else:
        positions = data_positions(axes, target_x, target_y)
        if len(positions) != len(moved):
            raise InputError(f"there are {len(positions)} targets for {len(moved)} texts")
    other_points = [] if x is None and y is None else list(data_positions(axes, x, y))

    # Older releases of adjustText have another name for the objects.
    avoided = [objects or [], keywords.pop("add_objects", None) or []]
    placement = {name: value for name, value in keywords.items() if name not in ADJUST_TEXT_TUNING}
    placer = _placer_for(axes, placement, avoided)
    placer.other_points.extend(other_points)
    labels = placer.add(moved, positions, [0.0] * len(moved), leader_style_of(arrowprops or {}))
    return moved, PointLabels(placer, labels).leaders
