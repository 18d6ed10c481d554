"""The id image of a view, drawn by VTK in a hidden window."""

from typing import Any

import numpy as np
from numpy.typing import NDArray
from vtkmodules.util.numpy_support import vtk_to_numpy
from vtkmodules.vtkCommonCore import vtkFloatArray, vtkUnsignedCharArray
from vtkmodules.vtkRenderingCore import vtkActor, vtkDataSetMapper, vtkRenderer, vtkRenderWindow

from ._scene import SOLID, Part


def _new_stand_in(part: Part) -> vtkActor:
    """An actor can be in only one window, so each has a twin that shows the same data in one flat colour."""
    mapper = vtkDataSetMapper()
    mapper.SetInputData(part.data)
    mapper.ScalarVisibilityOff()
    actor = vtkActor()
    actor.SetMapper(mapper)
    actor.GetProperty().LightingOff()
    return actor


def _follow(stand_in: vtkActor, part: Part, part_id: int) -> None:
    """The id's low byte is red, and its high byte is green."""
    stand_in.SetUserMatrix(part.actor.GetMatrix())
    planes = part.actor.GetMapper().GetClippingPlanes()
    if planes is not None:
        stand_in.GetMapper().SetClippingPlanes(planes)
    real = part.actor.GetProperty()
    flat = stand_in.GetProperty()
    flat.SetColor(part_id % 256 / 255, part_id // 256 / 255, 0)
    flat.SetRepresentation(real.GetRepresentation())
    flat.SetPointSize(real.GetPointSize())
    flat.SetLineWidth(real.GetLineWidth())
    flat.SetBackfaceCulling(real.GetBackfaceCulling())
    flat.SetFrontfaceCulling(real.GetFrontfaceCulling())


class IdWindow:
    """It keeps the meshes on the graphics card from frame to frame."""

    depths: NDArray[np.float32]
    """The depth buffer of the solid parts in the last frame, in rows from the top, if it keeps that."""

    def __init__(self, *, keeps_depths: bool) -> None:
        """Nothing is drawn yet."""
        self._keeps_depths = keeps_depths
        self._renderer = vtkRenderer()
        self._window = vtkRenderWindow()
        self._window.SetOffScreenRendering(True)
        # Smoothed edges would mix two ids into a third.
        self._window.SetMultiSamples(0)
        self._window.AddRenderer(self._renderer)
        self._stand_ins: dict[tuple[str, str], vtkActor] = {}

    def render(self, view: Any, parts: list[tuple[int, Part]]) -> NDArray[np.uint16]:
        """In rows from the top. A see-through part has only the pixels where no solid one shows."""
        self._window.SetSize(view.GetSize())
        self._renderer.GetActiveCamera().DeepCopy(view.GetActiveCamera())
        stand_ins: dict[tuple[str, str], vtkActor] = {}
        solid: list[vtkActor] = []
        see_through: list[vtkActor] = []
        for part_id, part in parts:
            key = (part.actor.GetAddressAsString(""), part.data.GetAddressAsString(""))
            stand_in = self._stand_ins.pop(key) if key in self._stand_ins else self._add_stand_in(part)
            stand_ins[key] = stand_in
            _follow(stand_in, part, part_id)
            (solid if part.opacity >= SOLID else see_through).append(stand_in)
        for unused in self._stand_ins.values():
            self._renderer.RemoveActor(unused)
        self._stand_ins = stand_ins

        ids = self._ids_of(solid)
        if self._keeps_depths:
            self.depths = self._read_depths()
        return np.where(ids == 0, self._ids_of(see_through), ids) if see_through else ids

    def _add_stand_in(self, part: Part) -> vtkActor:
        stand_in = _new_stand_in(part)
        self._renderer.AddActor(stand_in)
        return stand_in

    def _ids_of(self, shown: list[vtkActor]) -> NDArray[np.uint16]:
        for stand_in in self._stand_ins.values():
            stand_in.SetVisibility(False)
        for stand_in in shown:
            stand_in.SetVisibility(True)
        self._window.Render()
        width, height = self._window.GetSize()
        pixels = vtkUnsignedCharArray()
        from_front_buffer = 1
        self._window.GetRGBACharPixelData(0, 0, width - 1, height - 1, from_front_buffer, pixels, 0)
        red_and_green = vtk_to_numpy(pixels).view("<u2").reshape(height, width, 2)[::-1, :, 0]
        return np.array(red_and_green, dtype=np.uint16)

    def _read_depths(self) -> NDArray[np.float32]:
        width, height = self._window.GetSize()
        depths = vtkFloatArray()
        self._window.GetZbufferData(0, 0, width - 1, height - 1, depths)
        return np.array(vtk_to_numpy(depths).reshape(height, width)[::-1], dtype=np.float32)

    def close(self) -> None:
        """Frees what it has on the graphics card."""
        self._window.Finalize()
