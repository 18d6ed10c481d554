"""Labels for the meshes of a PyVista plotter.

Before each frame, a hidden window draws the same meshes in flat colours, which gives the id buffer.
"""

from collections.abc import Iterable, Mapping
from typing import Any, Unpack

import numpy as np
from numpy.typing import ArrayLike, NDArray

try:
    import pyvista
except ModuleNotFoundError as error:
    raise ImportError("mixlabel.pyvista needs PyVista: pip install 'mixlabel[pyvista]'") from error

from .._errors import InputError, listed, warn, wrong_type
from .._keywords import PlacementKeywords
from .._labeler import Labeler
from .._layout import Layout
from .._values import PathName, numbers_in
from ._id_window import IdWindow
from ._opacity import Opacities
from ._overlay import Overlay
from ._points import shown_points
from ._regions import Regions
from ._scene import Part, furniture_boxes, parts_of
from ._texts import Lettering

__all__ = ["PartLabels", "label_parts"]

BACKGROUND = 0
"""The id of free ground."""
CUT_DEGREES = 30
"""A camera that turns by more than this between two frames has jumped to another view."""


class PartLabels:
    """The labels of one view of a plotter. They are placed again before each frame in which something has changed."""

    layout: Layout
    """That of the last frame. A part's `name` is that of its mesh."""

    def __init__(
        self,
        renderer: Any,
        labeler: Labeler,
        lettering: Lettering,
        texts: Mapping[str, str],
        *,
        regions: Regions | None = None,
        points: Mapping[str, NDArray[np.float64]] | None = None,
    ) -> None:
        """They come from `label_parts`."""
        self._renderer = renderer
        self._window = renderer.GetRenderWindow()
        self._labeler = labeler
        self._texts = dict(texts)
        self._ids: dict[str, int] = {}
        self._regions = regions
        self._opacities = Opacities()
        self._points = dict(points or {})
        self._point_ids: dict[str, int] = {}
        self._labelled: set[int] = set()
        self._id_window = IdWindow(keeps_depths=bool(points))
        self._overlay = Overlay(renderer, lettering)
        self._shown: list[object] = []
        self._direction = np.array(renderer.GetActiveCamera().GetDirectionOfProjection())
        self.update()
        self._observer: int | None = self._window.AddObserver("StartEvent", lambda *_: self.update())

    def _text_of(self, part: Part) -> str:
        return self._texts.get(part.name, part.name.replace("_", " ") if part.is_named else "")

    def _id_of(self, part: Part) -> int:
        if part.is_floor and not self._text_of(part):
            return BACKGROUND
        return self._ids.setdefault(part.name, len(self._ids) + len(self._point_ids) + 1)

    def _id_of_point(self, name: str) -> int:
        return self._point_ids.setdefault(name, len(self._ids) + len(self._point_ids) + 1)

    def _shown_points(self) -> dict[int, list[float]]:
        positions = {self._id_of_point(name): position for name, position in self._points.items()}
        return shown_points(self._renderer, positions, self._id_window.depths, self._labelled) if positions else {}

    def _lay_out(self, parts: list[Part], obstacles: list[list[float]]) -> None:
        parts = self._opacities.split(parts)
        if self._regions is not None:
            parts = self._regions.split(parts)
        ids = self._id_window.render(self._renderer, [(self._id_of(part), part) for part in parts])
        texts = {self._id_of(part): self._text_of(part) for part in parts if self._id_of(part) != BACKGROUND}
        texts |= {self._id_of_point(name): self._texts.get(name, name.replace("_", " ")) for name in self._points}
        sizes = {part: self._overlay.measure(text) for part, text in texts.items() if text.strip()}
        self.layout = self._labeler.label(ids, sizes, texts=texts, obstacles=obstacles, points=self._shown_points())
        names = {part: name for name, part in [*self._ids.items(), *self._point_ids.items()]}
        for label in self.layout["labels"]:
            label["name"] = names[label["id"]]
            if "point" in label:
                label["position"] = self._points[label["name"]].tolist()
        for unplaced in self.layout["unplaced"]:
            unplaced["name"] = names[unplaced["id"]]
        self._labelled = {label["id"] for label in self.layout["labels"]}

    def _forget_after_a_cut(self) -> None:
        direction = np.array(self._renderer.GetActiveCamera().GetDirectionOfProjection())
        if direction @ self._direction < np.cos(np.radians(CUT_DEGREES)):
            self._labeler.reset()
        self._direction = direction

    def update(self) -> None:
        """Places the labels now. Rendering does this by itself."""
        renderer = self._renderer
        # A screenshot at a multiple of the window's size renders it in tiles, with the labels that it has.
        magnification = min(self._window.GetTileScale())
        self._overlay.magnify(magnification)
        if magnification > 1 or min(renderer.GetSize()) < 1:
            return
        parts = parts_of(renderer)
        obstacles = furniture_boxes(renderer, ignored=self._overlay.actors)
        camera = renderer.GetActiveCamera().GetCompositeProjectionTransformMatrix(1, 0, 1)
        shown: list[object] = [pyvista.array_from_vtkmatrix(camera).tolist(), renderer.GetSize(), obstacles]
        shown += [self._window.GetDPI(), renderer.GetBackground(), *(part.version() for part in parts)]
        if shown == self._shown:
            return
        self._shown = shown

        self._forget_after_a_cut()
        self._lay_out(parts, obstacles)
        self._overlay.show(self.layout)

    def remove(self) -> None:
        """Takes the labels off the plotter."""
        if self._observer is not None:
            self._window.RemoveObserver(self._observer)
            self._observer = None
            self._overlay.remove()
            self._id_window.close()


def _regions_of(renderer: Any, scalars: object) -> Regions:
    if not isinstance(scalars, str):
        raise wrong_type("scalars", scalars, ["the name of an array of a mesh"])
    regions = Regions(scalars)
    parts = parts_of(renderer)
    if not any(map(regions.has_array, parts)):
        known = sorted({name for part in parts for name in pyvista.wrap(part.data).array_names})
        raise InputError(f"no mesh has an array '{scalars}'; they have: {', '.join(known) or 'none'}")
    return regions


def _warn_of_unused_names(
    texts: Mapping[str, str], renderer: Any, regions: Regions | None, points: Iterable[str]
) -> None:
    parts = parts_of(renderer, with_hidden=True)
    known = {*points, *(part.name for part in (parts if regions is None else regions.split(parts)))}
    if unused := [name for name in texts if name not in known]:
        are_numbers = all(name.lstrip("-").isdigit() for name in unused)
        advice = "; to label the regions of a mesh, name their array as scalars" if are_numbers and not regions else ""
        warn(f"names has {listed(unused)}, and no mesh, region or point is called that{advice}")


def _positions(points: object) -> dict[str, NDArray[np.float64]]:
    if not isinstance(points, Mapping | None):
        raise wrong_type("points", points, ["a dict from names to positions"])
    return {str(name): numbers_in(f"the point '{name}'", at, (3,)) for name, at in (points or {}).items()}


def label_parts(
    plotter: pyvista.BasePlotter,
    *,
    names: Mapping[Any, str] | None = None,
    scalars: str | None = None,
    points: Mapping[str, ArrayLike] | None = None,
    font_size: float = 13,
    color: Any = None,
    font_file: PathName | None = None,
    **keywords: Unpack[PlacementKeywords],
) -> PartLabels:
    """Labels each visible mesh that was added with a name, and each named block. The labels follow the camera.

    Other meshes hide what is behind them. Of a plotter with several views, the active one is labelled.

    Args:
        plotter: Before or after it is shown.
        names: The text for a mesh's name. By default it is the name, with spaces for underscores. An empty one gives
            no label.
        scalars: The name of an array with a label for each point or cell. A mesh that has it is labelled by its
            regions, and `names` gives the text for each label.
        points: The x, y and z of each named point. One that a solid mesh hides gets no label.
        font_size: In pixels.
        color: That of texts and leaders. By default it is black or white, to suit the background.
        font_file: A TrueType font, in place of DejaVu Sans. Letters that it lacks come from the system's fonts.
        **keywords: The flags that place labels, such as `mode`, `leaders` and `layout`.
    """
    if not isinstance(plotter, pyvista.BasePlotter):
        raise wrong_type("plotter", plotter, ["a PyVista Plotter"])
    if not isinstance(names, Mapping | None):
        raise wrong_type("names", names, ["a dict from names to texts"])
    if plotter.render_window is None:
        raise InputError("the plotter is closed")
    labeler = Labeler(**keywords)
    lettering = Lettering.checked(float(numbers_in("font_size", font_size, ())), color, font_file)
    renderer = plotter.renderer
    regions = None if scalars is None else _regions_of(renderer, scalars)
    positions = _positions(points)
    if regions is None and not positions and not any(part.is_named for part in parts_of(renderer)):
        warn("no mesh has a name yet; give each one, as in plotter.add_mesh(mesh, name='liver')")
    # Asking for the camera makes PyVista fit it to the meshes, if nobody has placed it.
    _ = plotter.camera
    texts = {str(name): str(text) for name, text in (names or {}).items()}
    _warn_of_unused_names(texts, renderer, regions, positions)
    return PartLabels(renderer, labeler, lettering, texts, regions=regions, points=positions)
