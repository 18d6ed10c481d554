"""The axes as a page of layout pixels, whatever the figure's resolution."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.transforms import Affine2D, BboxBase, Transform
from numpy.typing import NDArray

PIXELS_PER_INCH = 100
MAX_SIDE = 4096
"""In pixels. A larger plot gets coarser ones."""
POINTS_PER_INCH = 72


class Margins(NamedTuple):
    """The pixels that a page has around its axes, for the texts that stand there."""

    left: int = 0
    top: int = 0
    right: int = 0
    bottom: int = 0


@dataclass(frozen=True)
class Page:
    """The origin is at the top left, and y points down."""

    axes_box: NDArray[np.float64]
    """The x, y, width and height of the axes."""
    size: list[int]
    pixels_per_point: float
    pixels_per_dot: float
    """Dots are matplotlib's display units."""
    from_display: Transform

    @classmethod
    def of(cls, axes: Axes, margins: Margins) -> "Page":
        """As the axes now stand."""
        dpi = axes.figure.dpi
        bounds = axes.bbox.frozen()
        scale = min(PIXELS_PER_INCH / dpi, MAX_SIDE / max(bounds.width, bounds.height, 1))
        axes_size = np.array([bounds.width, bounds.height]) * scale
        # Rounding errors must not take a pixel away at one resolution only.
        width, height = (axes_size + 1e-6).astype(int).tolist()
        from_axes_corner = Affine2D().translate(-bounds.x0, -bounds.y1).scale(scale, -scale)
        return cls(
            axes_box=np.array([margins.left, margins.top, *axes_size]),
            size=[margins.left + width + margins.right, margins.top + height + margins.bottom],
            pixels_per_point=scale * dpi / POINTS_PER_INCH,
            pixels_per_dot=scale,
            from_display=from_axes_corner.translate(margins.left, margins.top),
        )

    def box_of(self, extent: BboxBase) -> list[float]:
        """The x, y, width and height of a box in display units."""
        return list(self.boxes_of(extent.get_points())[0].tolist())

    def boxes_of(self, extents: NDArray[np.float64]) -> NDArray[np.float64]:
        """Rows of x, y, width and height, from rows of two opposite corners in display units."""
        corners = self.pixels_of(extents).reshape(-1, 2, 2)
        with np.errstate(invalid="ignore"):
            return np.hstack([corners.min(axis=1), np.ptp(corners, axis=1)])

    def pixels_of(self, dots: NDArray[np.float64]) -> NDArray[np.float64]:
        """A row for each point."""
        with np.errstate(invalid="ignore"):
            return self.from_display.transform(dots.reshape(-1, 2))

    def shows(self, pixels: NDArray[np.float64]) -> NDArray[np.bool_]:
        """For each point, whether it is inside the axes or on their edge."""
        edge = 0.5
        offsets = pixels - self.axes_box[:2]
        return np.asarray(((offsets >= -edge) & (offsets <= self.axes_box[2:] + edge)).all(axis=1))
