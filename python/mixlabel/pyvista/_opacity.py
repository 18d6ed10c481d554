"""Meshes that are see-through by their colours or their texture, in whole or in part."""

from dataclasses import replace
from typing import Any

import numpy as np
import pyvista
from numpy.typing import NDArray
from vtkmodules.util.numpy_support import vtk_to_numpy
from vtkmodules.vtkRenderingCore import vtkDataSetMapper

from ._scene import SOLID, Part

INVISIBLE = 0.01
"""Cells with less opacity than this are not seen."""
FULL = 255


def _texture_opacity(actor: Any) -> float:
    """Of the whole texture, on average."""
    image = actor.GetTexture() and actor.GetTexture().GetInput()
    texels = image and image.GetPointData().GetScalars()
    if not texels or texels.GetNumberOfComponents() not in (2, 4):
        return 1
    return float(vtk_to_numpy(texels)[:, -1].mean() / FULL)


def _cell_opacities(part: Part) -> NDArray[np.float64]:
    """As the mapper colours the mesh."""
    mesh = pyvista.wrap(part.data)
    mapper = vtkDataSetMapper()
    mapper.ShallowCopy(part.actor.GetMapper())
    # Otherwise the colours would be left to the graphics card.
    mapper.InterpolateScalarsBeforeMappingOff()
    colors = mapper.MapScalars(part.data, 1.0)
    alphas = np.ones(mesh.n_cells) if colors is None else vtk_to_numpy(colors)[:, 3] / FULL
    if len(alphas) == mesh.n_points and mapper.GetScalarModeAsString() not in ["UseCellData", "UseCellFieldData"]:
        bare = mesh.copy(deep=False)
        bare.clear_data()
        bare.point_data["alpha"] = alphas
        alphas = bare.point_data_to_cell_data()["alpha"]
    return np.resize(alphas, mesh.n_cells) * part.opacity * _texture_opacity(part.actor)


def _split(part: Part) -> list[Part]:
    opacities = _cell_opacities(part)
    pieces = []
    for cells in [opacities >= SOLID, (opacities >= INVISIBLE) & (opacities < SOLID)]:
        if cells.any():
            data = part.data if cells.all() else pyvista.wrap(part.data).extract_cells(cells)
            pieces.append(replace(part, data=data, opacity=float(opacities[cells].mean())))
    return pieces


class Opacities:
    """A mesh is examined again only when it has changed."""

    def __init__(self) -> None:
        """Nothing is examined yet."""
        self._known: dict[tuple[object, ...], list[Part]] = {}

    def split(self, parts: list[Part]) -> list[Part]:
        """Divides each part into its solid and its see-through cells."""
        known, self._known = self._known, {}
        pieces = []
        for part in parts:
            if not part.actor.HasTranslucentPolygonalGeometry():
                pieces.append(part)
                continue
            key = part.version()
            self._known[key] = known[key] if key in known else _split(part)
            pieces += self._known[key]
        return pieces
