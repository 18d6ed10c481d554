"""Where named points show in a view."""

from collections.abc import Collection, Mapping
from typing import Any

import numpy as np
import pyvista
from numpy.typing import NDArray

SLACK = 0.01
"""A point that lies this share of the scene's diagonal behind a surface still shows."""
PLAIN_REACH = 1
FADING_REACH = 2
"""A point shows if it does in so many pixels to each side: a new one, and one that has a label."""


def _on_screen(renderer: Any, position: NDArray[np.float64]) -> NDArray[np.float64] | None:
    """Its x and y from the top left, and its value in the depth buffer. None if it is behind the eye."""
    width, height = renderer.GetSize()
    matrix = renderer.GetActiveCamera().GetCompositeProjectionTransformMatrix(width / height, 0, 1)
    x, y, depth, scale = pyvista.array_from_vtkmatrix(matrix) @ np.append(position, 1)
    if scale <= 0:
        return None
    return np.array([(1 + x / scale) * width / 2, (1 - y / scale) * height / 2, depth / scale])


def shown_points(
    renderer: Any,
    positions: Mapping[int, NDArray[np.float64]],
    depths: NDArray[np.float32],
    labelled: Collection[int],
) -> dict[int, list[float]]:
    """The pixel of each point that no solid mesh hides."""
    low, high = np.reshape(renderer.ComputeVisiblePropBounds(), (3, 2)).T
    lift = -SLACK * np.linalg.norm(high - low) * np.array(renderer.GetActiveCamera().GetDirectionOfProjection())
    shown = {}
    for point, position in positions.items():
        place, lifted = _on_screen(renderer, position), _on_screen(renderer, position + lift)
        if place is None or lifted is None or place[:2].min() < 0 or any(place[:2] >= renderer.GetSize()):
            continue
        reach = FADING_REACH if point in labelled else PLAIN_REACH
        column, row = np.rint(place[:2]).astype(int)
        farthest = depths[max(row - reach, 0) : row + reach, max(column - reach, 0) : column + reach].max()
        if farthest >= min(lifted[2], 1):
            shown[point] = place[:2].tolist()
    return shown
