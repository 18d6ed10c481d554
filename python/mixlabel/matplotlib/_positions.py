"""Points in any of a plot's coordinate systems."""

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.transforms import Transform
from numpy.typing import NDArray

ROUND_TRIP_ERROR = 0.01
"""In dots. A transform that misses a point by more cannot express it."""


class Position(NamedTuple):
    """Two numbers, and the transform that takes them to display units."""

    x: float
    y: float
    transform: Transform


def _indices_by_transform(transforms: Sequence[Transform]) -> list[list[int]]:
    """A transform takes as long for one point as for a hundred."""
    indices: dict[int, list[int]] = defaultdict(list)
    for index, transform in enumerate(transforms):
        indices[id(transform)].append(index)
    return list(indices.values())


def dots_of(positions: Sequence[Position]) -> NDArray[np.float64]:
    """A row for each. A point that its transform cannot show, such as 0 on a logarithmic axis, is far or not finite."""
    dots = np.array([(position.x, position.y) for position in positions], dtype=float).reshape(-1, 2)
    for indices in _indices_by_transform([position.transform for position in positions]):
        with np.errstate(all="ignore"):
            dots[indices] = positions[indices[0]].transform.transform(dots[indices])
    return dots


def positions_at(dots: NDArray[np.float64], transforms: Sequence[Transform], axes: Axes) -> list[Position]:
    """Each in its own transform. A point that this cannot express, as beyond the rim of a globe, is in axes units."""
    in_axes = axes.transAxes.inverted().transform(dots.reshape(-1, 2))
    positions = [Position(x, y, axes.transAxes) for x, y in in_axes.tolist()]
    for indices in _indices_by_transform(transforms):
        transform = transforms[indices[0]]
        try:
            with np.errstate(all="ignore"):
                coordinates = transform.inverted().transform(dots[indices])
                errors = np.abs(transform.transform(coordinates) - dots[indices]).max(axis=1)
        except (NotImplementedError, np.linalg.LinAlgError):
            continue
        for index, (x, y), error in zip(indices, coordinates.tolist(), errors.tolist(), strict=True):
            if error < ROUND_TRIP_ERROR:
                positions[index] = Position(x, y, transform)
    return positions
