"""The texts and leaders over a view."""

from typing import Any

import numpy as np
import pyvista
from vtkmodules.vtkRenderingCore import vtkActor2D

from .._layout import Label, Layout
from ._texts import Color, Lettering, Look, PaintedText, SetText, text_size, viewport_mapper

PADDING = 1
"""In pixels, on each side of a text."""
ACCENT_HEIGHT = 0.15
"""In shares of the font size. VTK's box leaves out the accents over capitals."""
BACKING_OPACITY = 0.7
"""A text on a part lies on a patch of the background, since the part may have any colour."""
LEADER_WIDTH = 1 / 11
DOT_WIDTH = 0.3
"""Both are shares of the font size."""
LUMINANCE = np.array([0.299, 0.587, 0.114])


class Overlay:
    """Places are given to VTK as shares of the view, so that they hold in a magnified screenshot."""

    def __init__(self, renderer: Any, lettering: Lettering) -> None:
        """Adds itself to the renderer, empty."""
        self._renderer = renderer
        self._lettering = lettering
        self._style = lettering.style()
        self._sizes: dict[tuple[str, int], list[int]] = {}
        self._texts: dict[tuple[int, str], SetText | PaintedText] = {}
        self._magnification = 0
        self._leader_mapper = viewport_mapper()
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
        for text in self._texts.values():
            text.magnify(factor)

    @property
    def actors(self) -> set[vtkActor2D]:
        """All that it has made."""
        return {self._leaders, *(text.actor for text in self._texts.values())}

    def measure(self, text: str) -> list[int]:
        """The width and the height of its box."""
        dpi = self._renderer.GetRenderWindow().GetDPI()
        if (text, dpi) in self._sizes:
            return self._sizes[text, dpi]
        if self._lettering.can_vtk_set(text):
            width, height = text_size(text, self._style, dpi)
            accents = 0 if text.isascii() else round(ACCENT_HEIGHT * self._lettering.font_size)
            self._sizes[text, dpi] = [width + 2 * PADDING, height + 2 * (PADDING + accents)]
        else:
            self._sizes[text, dpi] = list(self._lettering.coverage(text, dpi).shape[::-1])
        return self._sizes[text, dpi]

    def _color(self) -> Color:
        is_on_light = LUMINANCE @ self._renderer.GetBackground() > 0.5
        return self._lettering.color or ((0, 0, 0) if is_on_light else (1, 1, 1))

    def _shares(self, pixels: Any) -> Any:
        """From the bottom left."""
        return np.array([0, 1]) + np.array([1, -1]) * np.asarray(pixels) / self._renderer.GetSize()

    def show(self, layout: Layout) -> None:
        """Replaces the last one."""
        for text in self._texts.values():
            text.actor.SetVisibility(False)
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
        key = label["id"], label["text"]
        if key not in self._texts:
            kind = SetText if self._lettering.can_vtk_set(label["text"]) else PaintedText
            self._texts[key] = kind(label["text"], self._lettering)
        text = self._texts[key]
        is_on_a_part = label["kind"] == "internal" or label.get("over", False)
        look = Look(self._color(), self._renderer.GetBackground(), BACKING_OPACITY if is_on_a_part else 0)
        x, y, width, height = np.round(label["box"])
        text.show(self._shares([(x, y), (x + width, y + height)]), look, self._renderer.GetRenderWindow().GetDPI())
        text.actor.SetVisibility(True)
        self._renderer.AddViewProp(text.actor)

    def remove(self) -> None:
        """Takes it off the renderer."""
        for actor in self.actors:
            self._renderer.RemoveViewProp(actor)
