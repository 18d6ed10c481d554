"""The texts and leaders over a view."""

import os
from dataclasses import dataclass
from typing import Any

import numpy as np
import pyvista
from vtkmodules.vtkRenderingCore import (
    vtkActor2D,
    vtkCoordinate,
    vtkPolyDataMapper2D,
    vtkTextActor,
    vtkTextProperty,
    vtkTextRenderer,
)

from .._errors import InputError, MissingFileError
from .._layout import Label, Layout
from .._values import PathName, path_of

MIN_FONT_SIZE = 4
MAX_FONT_SIZE = 400
PADDING = 1
"""In pixels, on each side of a text."""
ACCENT_HEIGHT = 0.15
"""In shares of the font size. VTK's box leaves out the accents over capitals."""
BACKING_OPACITY = 0.7
"""A text on a part lies on a patch of the background, since the part may have any colour."""
LEADER_WIDTH = 1 / 11
DOT_WIDTH = 0.3
"""Both are shares of the font size."""
FONT_FROM_FILE = 4
"""VTK's number for that family."""
LUMINANCE = np.array([0.299, 0.587, 0.114])


def text_size(text: str, style: vtkTextProperty, dpi: int) -> list[int]:
    """Its width and height in pixels."""
    bounds = [0] * 4
    vtkTextRenderer.GetInstance().GetBoundingBox(style, text, bounds, dpi)
    left, right, bottom, top = bounds
    return [right - left + 1, top - bottom + 1]


def _literal(text: str) -> str:
    """VTK takes what is between two dollar signs for a formula, and bars for the edges of columns."""
    return text.replace("$", r"\$").replace("|", r"\|")


@dataclass(frozen=True)
class Lettering:
    """How labels look."""

    font_size: float
    color: tuple[float, float, float] | None
    font_file: str | None

    @classmethod
    def checked(cls, font_size: float, color: Any, font_file: PathName | None) -> "Lettering":
        """From the arguments of `label_parts`."""
        if not MIN_FONT_SIZE <= font_size <= MAX_FONT_SIZE:
            raise InputError(f"font_size is {font_size:g}, but must be from {MIN_FONT_SIZE} to {MAX_FONT_SIZE}")
        path = None if font_file is None else path_of("font_file", font_file)
        if path is not None and not os.path.isfile(path):
            raise MissingFileError(f"{path}: there is no such file")
        return cls(font_size, None if color is None else pyvista.Color(color).float_rgb, path)

    def style(self) -> vtkTextProperty:
        """All but the colours."""
        style = vtkTextProperty()
        style.SetFontSize(round(self.font_size))
        style.SetJustificationToCentered()
        style.SetVerticalJustificationToCentered()
        if self.font_file is not None:
            style.SetFontFamily(FONT_FROM_FILE)
            style.SetFontFile(self.font_file)
        return style


class Overlay:
    """Places are given to VTK as shares of the view, so that they hold in a magnified screenshot."""

    def __init__(self, renderer: Any, lettering: Lettering) -> None:
        """Adds itself to the renderer, empty."""
        self._renderer = renderer
        self._lettering = lettering
        self._style = lettering.style()
        self._sizes: dict[tuple[str, int], list[int]] = {}
        self._texts: dict[int, vtkTextActor] = {}
        self._magnification = 0
        shares = vtkCoordinate()
        shares.SetCoordinateSystemToNormalizedViewport()
        self._leader_mapper = vtkPolyDataMapper2D()
        self._leader_mapper.SetTransformCoordinate(shares)
        self._leader_mapper.SetTransformCoordinateUseDouble(True)
        self._leader_mapper.SetInputData(pyvista.PolyData())
        self._leaders = vtkActor2D()
        self._leaders.SetMapper(self._leader_mapper)

    def magnify(self, factor: int) -> None:
        """Sets the sizes of texts, lines and dots to this many times their own."""
        if factor == self._magnification:
            return
        self._magnification = factor
        font_size = self._lettering.font_size
        self._leaders.GetProperty().SetLineWidth(factor * max(1, LEADER_WIDTH * font_size))
        self._leaders.GetProperty().SetPointSize(factor * DOT_WIDTH * font_size)
        # VTK magnifies a text by itself, but only one that it takes for changed.
        for text in self._texts.values():
            text.GetTextProperty().Modified()
            text.Modified()

    @property
    def actors(self) -> set[vtkActor2D]:
        """All that it has made."""
        return {self._leaders, *self._texts.values()}

    def measure(self, text: str) -> list[int]:
        """The width and the height of its box."""
        dpi = self._renderer.GetRenderWindow().GetDPI()
        if (text, dpi) not in self._sizes:
            width, height = text_size(_literal(text), self._style, dpi)
            accents = 0 if text.isascii() else round(ACCENT_HEIGHT * self._lettering.font_size)
            self._sizes[text, dpi] = [width + 2 * PADDING, height + 2 * (PADDING + accents)]
        return self._sizes[text, dpi]

    def _color(self) -> tuple[float, float, float]:
        is_on_light = LUMINANCE @ self._renderer.GetBackground() > 0.5
        return self._lettering.color or ((0, 0, 0) if is_on_light else (1, 1, 1))

    def _shares(self, pixels: Any) -> Any:
        """From the bottom left."""
        return np.array([0, 1]) + np.array([1, -1]) * np.asarray(pixels) / self._renderer.GetSize()

    def show(self, layout: Layout) -> None:
        """Replaces the last one."""
        for text in self._texts.values():
            text.SetVisibility(False)
        leaders = [label["leader"] for label in layout["labels"] if label["leader"]]
        # A point whose label lies beside it still has its dot.
        leaders += [[label["point"]] * 2 for label in layout["labels"] if "point" in label and not label["leader"]]
        self._show_leaders(leaders)
        for label in layout["labels"]:
            self._show_text(label)

    def _show_leaders(self, leaders: list[list[list[float]]]) -> None:
        """Each has a dot at its anchor."""
        points: list[list[float]] = []
        lines: list[int] = []
        dots: list[int] = []
        for leader in leaders:
            dots += [1, len(points)]
            lines += [len(leader), *range(len(points), len(points) + len(leader))]
            points += leader
        shapes = pyvista.PolyData()
        if points:
            flat = np.column_stack([self._shares(points), np.zeros(len(points))])
            shapes = pyvista.PolyData(flat, lines=lines, verts=dots)
        self._leader_mapper.SetInputData(shapes)
        self._leaders.GetProperty().SetColor(self._color())
        self._renderer.AddViewProp(self._leaders)

    def _show_text(self, label: Label) -> None:
        if label["id"] not in self._texts:
            self._texts[label["id"]] = vtkTextActor()
            self._texts[label["id"]].SetTextProperty(self._lettering.style())
        actor = self._texts[label["id"]]
        actor.SetInput(_literal(label["text"]))
        style = actor.GetTextProperty()
        style.SetColor(self._color())
        style.SetBackgroundColor(self._renderer.GetBackground())
        is_on_a_part = label["kind"] == "internal" or label.get("over", False)
        style.SetBackgroundOpacity(BACKING_OPACITY if is_on_a_part else 0)
        x, y, width, height = label["box"]
        actor.GetPositionCoordinate().SetCoordinateSystemToNormalizedViewport()
        actor.SetPosition(*self._shares([x + width / 2, y + height / 2]))
        actor.SetVisibility(True)
        self._renderer.AddViewProp(actor)

    def remove(self) -> None:
        """Takes it off the renderer."""
        for actor in self.actors:
            self._renderer.RemoveViewProp(actor)
