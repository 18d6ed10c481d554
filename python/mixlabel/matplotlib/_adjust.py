"""A stand-in for adjustText's function."""

import math
import re
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
from matplotlib import cbook
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.backend_bases import RendererBase
from matplotlib.patches import ArrowStyle, FancyArrowPatch
from matplotlib.text import Annotation, Text
from matplotlib.transforms import BboxBase
from numpy.typing import ArrayLike

from .._errors import InputError, wrong_type
from .._flags import placement_flags
from ._arguments import checked_axes, placer_for, positions_of
from ._label import ANY_SHIFT, PointLabel, Shifts, Wishes
from ._leaders import Leader, LeaderMaker
from ._measures import exact_extents
from ._page import PIXELS_PER_INCH

TUNING = {
    *["add_step_numbers", "autoalign", "avoid_text", "draggable", "expand", "expand_align", "expand_objects"],
    *["expand_points", "expand_text", "explode_radius", "force_explode", "force_objects", "force_points"],
    *["force_pull", "force_static", "force_text", "ha", "iter_lim", "lim", "max_move", "on_basemap", "precision"],
    *["prevent_crossings", "pull_threshold", "save_format", "save_prefix", "save_steps", "text_from_points"],
    *["text_from_text", "time_lim", "va"],
}
"""The keywords that steer adjustText's own method."""
ARROW_ENDS = {"frac", "patchA", "patchB", "relpos", "shrink", "shrinkA", "shrinkB"}
"""The properties that say where an arrow ends. A leader always reaches from its text to its marker."""
WIDE_ARROW = {"width": 4, "headwidth": 12, "headlength": 12}
"""`annotate` draws a wide arrow from these sizes, in points."""
LINE_PROPERTIES = {"alpha", "color", "gid", "linestyle", "linewidth", "path_effects", "rasterized", "zorder"}
"""What a line has of the properties of an arrow."""


def _shifts_of(only_move: object) -> Shifts:
    """A text may move in each direction that any entry allows."""
    if only_move is None:
        return ANY_SHIFT
    entries: list[Any] = list(only_move.values()) if isinstance(only_move, Mapping) else [only_move]
    if not all(isinstance(entry, str) and re.fullmatch(r"([xy][+-]?)*", entry) for entry in entries):
        raise InputError(f"only_move must hold directions such as 'y', 'xy' or 'x+', not {only_move!r}")
    if not entries:
        return ANY_SHIFT
    directions = set(re.findall(r"[xy][+-]?", "".join(entries)))
    left, right, down, up = (math.inf if {way, way[0]} & directions else 0 for way in ["x-", "x+", "y-", "y+"])
    return (-left, -up), (right, down)


def _leader_maker_for(*sources: Mapping[str, Any]) -> LeaderMaker:
    """Each source has properties of an arrow, and a later one wins. A straight arrow without a head is a line."""
    properties = {
        name: value
        for source in sources
        for name, value in cbook.normalize_kwargs(dict(source), FancyArrowPatch).items()
        if name not in ARROW_ENDS
    }
    if WIDE_ARROW.keys() & properties.keys():
        width, head_width, head_length = (properties.pop(name, size) for name, size in WIDE_ARROW.items())
        properties.setdefault("arrowstyle", ArrowStyle.Simple(head_length, head_width, width))
        properties["mutation_scale"] = 1
    properties.setdefault("arrowstyle", "-")
    arrow = LeaderMaker(properties, is_arrow=True)
    if properties["arrowstyle"] != "-" or properties.get("connectionstyle", "arc3") != "arc3":
        return arrow
    if "edgecolor" in properties:
        properties.setdefault("color", properties["edgecolor"])
    return LeaderMaker({name: value for name, value in properties.items() if name in LINE_PROPERTIES})


def _is_arrow_property(name: str) -> bool:
    return name in ARROW_ENDS or hasattr(FancyArrowPatch, f"set_{name}")


def _expand_to_fit(axes: Axes, texts: list[Text], renderer: RendererBase) -> None:
    """Widens the limits until they hold the texts. Each step shrinks the plot, and the texts keep their size."""
    most_steps = 10
    for _ in range(most_steps):
        corners = exact_extents(texts, renderer).reshape(-1, 2)
        corners = np.vstack([corners[np.isfinite(corners).all(axis=1)], axes.bbox.get_points()])
        needed = np.array([corners.min(axis=0), corners.max(axis=0)])
        if np.allclose(needed, axes.bbox.get_points(), rtol=0, atol=0.5):
            return
        (left, bottom), (right, top) = axes.transData.inverted().transform(needed)
        axes.set(xlim=(left, right), ylim=(bottom, top))


def adjust_text(
    texts: Iterable[Text],
    x: ArrayLike | None = None,
    y: ArrayLike | None = None,
    objects: Iterable[Artist | BboxBase] | Artist | None = None,
    target_x: ArrayLike | None = None,
    target_y: ArrayLike | None = None,
    avoid_self: bool = True,
    *,
    ax: Axes | None = None,
    arrowprops: Mapping[str, Any] | None = None,
    only_move: str | Mapping[str, str] | None = None,
    ensure_inside_axes: bool | None = None,
    expand_axes: bool = False,
    min_arrow_len: float = 0,
    **keywords: Any,
) -> tuple[list[Text], list[Leader]]:
    """Moves the texts that cover something. It stands in for the function of this name in adjustText.

    A text that is fine where it is stays there. None is hidden: where there is no room, it does the least harm, with a
    warning.

    Args:
        texts: Texts or annotations of one axes.
        x: With `y`, more points to keep off, in the coordinates of the texts. Those that are drawn need not be given.
        y: See `x`.
        objects: More artists to keep off, or boxes in display units.
        target_x: With `target_y`, the points that the texts name, if they do not stand there.
        target_y: See `target_x`.
        avoid_self: With False, a text may lie on its own point.
        ax: By default, the axes of the texts.
        arrowprops: The style of the leaders, as for `annotate`.
        only_move: Such as "y", or "x+" for to the right. Of a dict, the directions in any of its values are allowed.
        ensure_inside_axes: By default a text stays inside, unless it was put outside or across a side with no frame.
        expand_axes: Whether the limits first grow to hold the texts.
        min_arrow_len: Shorter leaders are not drawn. In display units.
        **keywords: The flags that place labels, and properties of the arrows. The keywords that tune adjustText's
            forces are accepted, and have no effect.

    Returns:
        The texts, and the leaders that are now shown. A plain leader is a `Line2D`, and an arrow a `FancyArrowPatch`.
    """
    moved = list(texts)
    for text in moved:
        if not isinstance(text, Text):
            raise wrong_type("each of texts", text, ["a matplotlib Text"])
    if not moved:
        return [], []
    axes = checked_axes(ax or moved[0].axes)
    if any(text.axes is not axes for text in moved):
        raise InputError("the texts must all be on one axes")
    transform = axes.transData if isinstance(moved[0], Annotation) else moved[0].get_transform()
    other_points = [] if x is None and y is None else positions_of(axes, x, y, transform)
    targets = (
        [None] * len(moved)
        if target_x is None and target_y is None
        else positions_of(axes, target_x, target_y, transform)
    )
    if len(targets) != len(moved):
        raise InputError(f"there are {len(targets)} targets for {len(moved)} texts")

    # Release 0.8 has other names for these two.
    avoided = [objects, keywords.pop("add_objects", None)]
    avoid_points = keywords.pop("avoid_points", True)
    others = {name: value for name, value in keywords.items() if name not in TUNING}
    arrow = {name: others.pop(name) for name in list(others) if _is_arrow_property(name)}
    # Release 0.8 hands the rest to an annotation that has no text.
    placement = {
        name: value
        for name, value in others.items()
        if name in placement_flags() or not hasattr(Annotation, f"set_{name}")
    }
    wishes = Wishes(
        leaders=_leader_maker_for(arrow, arrowprops or {}),
        are_placed=True,
        shifts=_shifts_of(only_move),
        stay_inside=None if ensure_inside_axes is None else bool(ensure_inside_axes),
        avoid_own_points=avoid_self and avoid_points,
        shortest_leader=min_arrow_len * PIXELS_PER_INCH / axes.figure.dpi,
    )
    placer = placer_for(axes, placement, avoided)
    placer.other_points += other_points
    placer.release(moved)
    if expand_axes:
        _expand_to_fit(axes, moved, placer.settle())
    # A text that is listed twice is one text.
    labels = [PointLabel(axes, text, wishes, target) for text, target in dict(zip(moved, targets, strict=True)).items()]
    placer.add(labels)
    return moved, [label.leader for label in labels if label.leader and label.leader.get_visible()]
