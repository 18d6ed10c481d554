"""What a renderer shows: its meshes, and the texts and legends over them."""

import re
from collections.abc import Collection, Iterator
from dataclasses import dataclass
from typing import Any

import pyvista
from vtkmodules.vtkRenderingCore import vtkTextProperty

from .._inputs.blocks import named_blocks
from ._texts import text_size

_MADE_UP_NAME = re.compile(r".*(\(Addr=|0x[0-9a-f]{6}).*")
"""PyVista names an actor after its address, if nobody else does."""
_FLOOR = re.compile(r"Floor\([+-]?[xyz]\)")
_PICKED = re.compile(r"_.*(pick|through).*")
"""PyVista's names for the marks of what the user has picked."""
_DECORATION = re.compile(r"(.*)-(silhouette|vertices|outline|points)")
"""PyVista's names for the lines and dots that it adds to a mesh, a widget or the labels of points."""
SOLID = 0.9
"""From this opacity on, nothing behind a surface can be made out."""
CORNER_MARGIN = 5
"""The pixels that VTK leaves between a corner's text and the edges."""
CORNER_PLACES = [(0, 1), (1, 1), (0, 0), (1, 0), (0.5, 1), (1, 0.5), (0, 0.5), (0.5, 0)]
"""Where each text of a corner annotation lies, in shares of the free width and height from the top left."""
LARGEST_FITTED_FONT = 100


@dataclass(frozen=True)
class Part:
    """A mesh as one actor shows it."""

    name: str
    actor: Any
    data: Any
    opacity: float

    @property
    def is_named(self) -> bool:
        """Whether a person has named it."""
        return not (_MADE_UP_NAME.fullmatch(self.name) or self.is_floor or _PICKED.fullmatch(self.name))

    @property
    def is_floor(self) -> bool:
        """A floor hides what is behind it, and is free ground for labels."""
        return bool(_FLOOR.fullmatch(self.name))

    def version(self) -> tuple[object, ...]:
        """It changes when the part's pixels may."""
        return self.name, self.opacity, self.actor.GetMTime(), self.actor.GetMapper().GetMTime(), self.data.GetMTime()


def _parts_of_actor(name: str, actor: Any) -> Iterator[Part]:
    mapper = actor.GetMapper()
    mapper.Update()
    data = mapper.GetInputDataObject(0, 0)
    opacity = 1 if actor.GetForceOpaque() else actor.GetProperty().GetOpacity()
    if data is None:
        return
    if not data.IsA("vtkMultiBlockDataSet"):
        yield Part(name, actor, data, opacity)
        return
    looks = mapper.GetCompositeDataDisplayAttributes()
    for block in named_blocks(name, pyvista.wrap(data)):
        if looks.GetBlockVisibility(block.data):
            has_own = looks.HasBlockOpacity(block.data)
            yield Part(block.name, actor, block.data, looks.GetBlockOpacity(block.data) if has_own else opacity)


def _is_decoration(part: Part, actor_names: Collection[str]) -> bool:
    """A user's own `left-outline` has faces, or has no `left` beside it."""
    match = _DECORATION.fullmatch(part.name)
    has_owner = match is not None and (match[1] in actor_names or f"{match[1]}-labels" in actor_names)
    return has_owner and part.data.IsA("vtkPolyData") and part.data.GetNumberOfPolys() == 0


def parts_of(renderer: Any, *, with_hidden: bool = False) -> list[Part]:
    """The visible ones, unless the hidden ones are asked for too."""
    actors = renderer.actors
    return [
        part
        for name, actor in actors.items()
        if actor.IsA("vtkActor") and (actor.GetVisibility() or with_hidden) and actor.GetMapper() is not None
        for part in _parts_of_actor(name, actor)
        if (part.opacity > 0 or with_hidden) and not _is_decoration(part, actors)
    ]


def _corner_boxes(annotation: Any, renderer: Any) -> Iterator[list[float]]:
    """VTK does not tell the size that it has chosen, so this is the largest that it can choose."""
    style = vtkTextProperty()
    style.ShallowCopy(annotation.GetTextProperty())
    fitted = LARGEST_FITTED_FONT ** annotation.GetNonlinearFontScaleFactor() * annotation.GetLinearFontScaleFactor()
    style.SetFontSize(min(int(fitted), annotation.GetMaximumFontSize()))
    width, height = renderer.GetSize()
    for corner, (across, down) in enumerate(CORNER_PLACES):
        if text := annotation.GetText(corner):
            inked_width, inked_height = text_size(text, style, renderer.GetRenderWindow().GetDPI())
            box_width = inked_width + 2 * CORNER_MARGIN
            box_height = inked_height + 2 * CORNER_MARGIN
            yield [across * (width - box_width), down * (height - box_height), box_width, box_height]


def _boxes_of(actor: Any, renderer: Any) -> Iterator[list[float]]:
    if actor.IsA("vtkCornerAnnotation"):
        yield from _corner_boxes(actor, renderer)
        return
    if not any(actor.IsA(kind) for kind in ["vtkTextActor", "vtkScalarBarActor", "vtkLegendBoxActor"]):
        return
    x, y = actor.GetPositionCoordinate().GetComputedViewportValue(renderer)
    if actor.IsA("vtkTextActor"):
        bounds = [0.0] * 4
        actor.GetBoundingBox(renderer, bounds)
        left, right = x + bounds[0], x + bounds[1]
        bottom, top = y + bounds[2], y + bounds[3]
    else:
        left, bottom = x, y
        right, top = actor.GetPosition2Coordinate().GetComputedViewportValue(renderer)
    yield [left, renderer.GetSize()[1] - top, right - left, top - bottom]


def furniture_boxes(renderer: Any, ignored: Collection[Any]) -> list[list[float]]:
    """Those of texts, scalar bars and legends, each as x, y, width and height from the top left."""
    actors = [actor for actor in renderer.GetViewProps() if actor.GetVisibility() and actor not in ignored]
    return [box for actor in actors for box in _boxes_of(actor, renderer) if min(box[2:]) > 0]
