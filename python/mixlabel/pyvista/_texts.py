"""The text of one label over a view.

VTK sets Latin, Greek and Cyrillic letters, and keeps them as text in a vector file. It has no other fonts to fall back
on, cannot join or reorder letters, and takes some signs for formulas. So mixlabel paints all other texts.
"""

import os
import re
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import matplotlib
import numpy as np
import pyvista
from numpy.typing import NDArray
from vtkmodules.vtkRenderingCore import (
    vtkCoordinate,
    vtkPolyDataMapper2D,
    vtkTextActor,
    vtkTextProperty,
    vtkTextRenderer,
    vtkTexturedActor2D,
)

from .. import _native
from .._errors import InputError, MissingFileError, warn
from .._labeler import COMMAND
from .._messages import translated
from .._values import PathName, path_of

MIN_FONT_SIZE = 4
MAX_FONT_SIZE = 400
FONT_FROM_FILE = 4
"""VTK's number for that family."""
USUAL_FONT = Path(matplotlib.get_data_path(), "fonts/ttf/DejaVuSans.ttf")
"""The font of mixlabel's own figures. PyVista always comes with matplotlib, which has it."""
PLAIN_ASCII = re.compile(r"[ -#%-\[\]-{}~]*")
"""All but the dollar, the backslash and the bar."""
IN_USUAL_FONT = re.compile(r"[\u00a0-\u00ac\u00ae-\u017f\u0391-\u03a1\u03a3-\u03ce\u0400-\u045f\n]")
POINTS_PER_INCH = 72
FULL = 255

Color = tuple[float, float, float]


def text_size(text: str, style: vtkTextProperty, dpi: int) -> list[int]:
    """Its width and height in pixels, as VTK sets it."""
    bounds = [0] * 4
    vtkTextRenderer.GetInstance().GetBoundingBox(style, text, bounds, dpi)
    left, right, bottom, top = bounds
    return [right - left + 1, top - bottom + 1]


def viewport_mapper() -> vtkPolyDataMapper2D:
    """A mapper whose points are shares of the view, from its bottom left. These hold in a magnified screenshot."""
    shares = vtkCoordinate()
    shares.SetCoordinateSystemToNormalizedViewport()
    mapper = vtkPolyDataMapper2D()
    mapper.SetTransformCoordinate(shares)
    mapper.SetTransformCoordinateUseDouble(True)
    mapper.SetInputData(pyvista.PolyData())
    return mapper


@dataclass(frozen=True)
class Lettering:
    """How labels look."""

    font_size: float
    color: Color | None
    font_file: str | None
    painter: _native.TextPainter

    @classmethod
    def checked(cls, font_size: float, color: Any, font_file: PathName | None) -> "Lettering":
        """From the arguments of `label_parts`."""
        if not MIN_FONT_SIZE <= font_size <= MAX_FONT_SIZE:
            raise InputError(f"font_size is {font_size:g}, but must be from {MIN_FONT_SIZE} to {MAX_FONT_SIZE}")
        path = None if font_file is None else path_of("font_file", font_file)
        if path is not None and not os.path.isfile(path):
            raise MissingFileError(f"{path}: there is no such file")
        with translated(COMMAND):
            painter = _native.TextPainter(path)
        return cls(font_size, None if color is None else pyvista.Color(color).float_rgb, path, painter)

    def style(self) -> vtkTextProperty:
        """All but the colours."""
        style = vtkTextProperty()
        style.SetFontSize(round(self.font_size))
        style.SetJustificationToCentered()
        style.SetVerticalJustificationToCentered()
        style.SetFontFamily(FONT_FROM_FILE)
        style.SetFontFile(self.font_file or str(USUAL_FONT))
        return style

    def can_vtk_set(self, text: str) -> bool:
        """Of a user's font, only ASCII is known to be there."""
        return bool(PLAIN_ASCII.fullmatch(text if self.font_file else IN_USUAL_FONT.sub("", text)))

    def coverage(self, text: str, dpi: float) -> NDArray[np.float64]:
        """How far the text covers each pixel, from 0 to 1, in rows from the top."""
        with translated(COMMAND):
            (width, height), pixels = self.painter.coverage(text, round(self.font_size) * dpi / POINTS_PER_INCH)
        for message in self.painter.take_warnings():
            warn(message.replace("the setting `font`", "`font_file`"))
        return np.frombuffer(pixels, np.uint8).reshape(height, width) / FULL


@dataclass(frozen=True)
class Look:
    """The colours of one text."""

    color: Color
    backing: Color
    backing_opacity: float


class SetText:
    """A text that VTK sets."""

    def __init__(self, text: str, lettering: Lettering) -> None:
        """It is not shown yet."""
        self.actor = vtkTextActor()
        self.actor.SetTextProperty(lettering.style())
        self.actor.SetInput(text)
        self.actor.GetPositionCoordinate().SetCoordinateSystemToNormalizedViewport()

    def show(self, corners: NDArray[np.float64], look: Look, dpi: int) -> None:
        """`corners` are the top left and the bottom right of its box, in shares of the view."""
        style = self.actor.GetTextProperty()
        style.SetColor(look.color)
        style.SetBackgroundColor(look.backing)
        style.SetBackgroundOpacity(look.backing_opacity)
        self.actor.SetPosition(*corners.mean(axis=0))

    def magnify(self, factor: int) -> None:
        """VTK magnifies a text by itself, but only one that it takes for changed."""
        self.actor.GetTextProperty().Modified()
        self.actor.Modified()


class PaintedText:
    """A text that mixlabel paints, as a texture on a rectangle."""

    def __init__(self, text: str, lettering: Lettering) -> None:
        """It is not shown yet."""
        self._text = text
        self._lettering = lettering
        self._painted: tuple[Look, int] | None = None
        self._mapper = viewport_mapper()
        self.actor = vtkTexturedActor2D()
        self.actor.SetMapper(self._mapper)

    def show(self, corners: NDArray[np.float64], look: Look, dpi: int) -> None:
        """`corners` are the top left and the bottom right of its box, in shares of the view."""
        (left, top), (right, bottom) = corners
        points = [(left, bottom, 0), (right, bottom, 0), (right, top, 0), (left, top, 0)]
        rectangle = pyvista.PolyData(np.array(points), faces=[4, 0, 1, 2, 3])
        rectangle.active_texture_coordinates = np.array([(0, 0), (1, 0), (1, 1), (0, 1)], float)
        self._mapper.SetInputData(rectangle)
        if self._painted != (look, dpi):
            self._painted = (look, dpi)
            self.magnify(1)

    def magnify(self, factor: int) -> None:
        """Paints it with this many times as many pixels across."""
        if self._painted is None:
            return
        look, dpi = self._painted
        ink = self._lettering.coverage(self._text, factor * dpi)[..., np.newaxis]
        backing = (1 - ink) * look.backing_opacity
        alpha = ink + backing
        rgb = look.color + (np.array(look.backing) - look.color) * backing / np.maximum(alpha, 1 / FULL)
        self.actor.SetTexture(pyvista.Texture((np.dstack([rgb, alpha]) * FULL).round().astype(np.uint8)))
