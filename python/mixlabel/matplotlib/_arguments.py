"""What the public functions are given, checked."""

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.transforms import BboxBase, Transform, TransformedBbox
from numpy.typing import NDArray

from .._errors import InputError, wrong_type
from .._labeler import native_labeler
from .._values import floats_of, is_missing
from ._obstacles import Avoided
from ._placer import Placer
from ._positions import Position


def _coordinates(argument: str, axis: Axis, values: Any) -> NDArray[np.float64]:
    """Dates and categories become the numbers that the axis has for them."""
    if isinstance(values, str) or not isinstance(values, Iterable):
        raise wrong_type(argument, values, ["a sequence of coordinates"])
    try:
        axis.update_units(values)
        converted = axis.convert_units(values)
        numbers = floats_of(converted)
    except (TypeError, ValueError) as error:
        raise TypeError(f"{argument} must hold numbers, or what its axis can convert: {error}") from None
    if numbers.ndim != 1:
        raise InputError(f"{argument} must have the shape (n,), not {numbers.shape}")
    return numbers


def positions_of(axes: Axes, x: object, y: object, transform: Transform) -> list[Position]:
    """One for each point."""
    across = _coordinates("x", axes.xaxis, x)
    up = _coordinates("y", axes.yaxis, y)
    if len(across) != len(up):
        raise InputError(f"x has {len(across)} values, and y has {len(up)}")
    return [Position(*point, transform) for point in zip(across.tolist(), up.tolist(), strict=True)]


def transform_of(axes: Axes, system: Any) -> Transform:
    """`system` is whatever an artist takes as its transform, such as a projection of cartopy."""
    if system is None:
        return axes.transData
    artist = Artist()
    artist.axes = axes
    artist.set_transform(system)
    transform = artist.get_transform()
    if not isinstance(transform, Transform):
        raise wrong_type("transform", system, ["a matplotlib Transform", "a projection of cartopy"])
    return transform


def texts_of(texts: object, point_count: int) -> list[str]:
    """A missing one is empty."""
    if isinstance(texts, str) or not isinstance(texts, Iterable):
        raise wrong_type("texts", texts, ["a sequence with one text for each point"])
    strings = ["" if is_missing(text) else str(text) for text in texts]
    if len(strings) != point_count:
        raise InputError(f"there are {len(strings)} texts for {point_count} points")
    return strings


def _avoided_in(value: object) -> list[Avoided]:
    """Lists and containers are opened, such as what `plot` and `bar` return."""
    if isinstance(value, Artist | BboxBase):
        return [value]
    if isinstance(value, str) or not isinstance(value, Iterable):
        raise wrong_type("each of avoid", value, ["a matplotlib Artist", "a Bbox"])
    return [avoided for member in value if member is not None for avoided in _avoided_in(member)]


def checked_axes(axes: object) -> Axes:
    """Only flat axes can be labelled."""
    if not isinstance(axes, Axes):
        raise wrong_type("axes", axes, ["a matplotlib Axes"])
    if axes.name == "3d":
        raise InputError("3D axes cannot be labelled")
    return axes


def placer_for(axes: Axes, placement: Mapping[str, object], avoid: object) -> Placer:
    """Nothing is changed until the arguments have been checked."""
    native_labeler(placement)
    avoided = _avoided_in(avoid)
    placer = Placer.of(axes)
    placer.keywords.update(placement)
    for other in avoided:
        if isinstance(other, BboxBase):
            # Display units change with the resolution, so the box is kept as a share of the axes.
            placer.settle()
            other = TransformedBbox(other.transformed(axes.transAxes.inverted()), axes.transAxes)
        placer.avoided.append(other)
    return placer
