"""Meshes that an array divides into regions."""

import math
from dataclasses import replace
from typing import Any

import numpy as np
import pyvista

from .._errors import InputError
from .._inputs.meshes import surface_of
from ._scene import Part

MAX_REGIONS = 10_000
"""Each is an actor of its own in the hidden window."""


def _labels_of_triangles(surface: Any, name: str) -> Any:
    """A triangle goes to the region that has two of its corners."""
    if name in surface.cell_data:
        return np.asarray(surface.cell_data[name])
    first, second, third = np.asarray(surface.point_data[name])[surface.regular_faces.T]
    return np.where(second == third, second, first)


def _name_of(label: Any) -> str:
    if isinstance(label, float) and not label.is_integer():
        raise InputError(f"scalars must be whole numbers or names, and have {label}")
    return str(int(label)) if isinstance(label, float) else str(label)


def _split(data: Any, name: str) -> dict[str, Any]:
    surface = surface_of(data)
    if surface[name].ndim != 1:
        raise InputError(f"the array '{name}' must have one label for each point or cell")
    labels = _labels_of_triangles(surface, name)
    values = np.unique(labels)
    if len(values) > MAX_REGIONS:
        raise InputError(f"the array '{name}' has more than {MAX_REGIONS} different labels, the limit")
    faces = surface.regular_faces
    regions = {}
    for value in values.tolist():
        # What is no number has no name, and still hides what lies behind it.
        is_blank = isinstance(value, float) and math.isnan(value)
        own = faces[np.isnan(labels) if is_blank else labels == value]
        regions["" if is_blank else _name_of(value)] = pyvista.PolyData.from_regular_faces(surface.points, own)
    return regions


class Regions:
    """It splits a mesh again only when that has changed."""

    def __init__(self, array_name: str) -> None:
        """Nothing is split yet."""
        self._array_name = array_name
        self._known: dict[tuple[str, int], dict[str, Any]] = {}

    def has_array(self, part: Part) -> bool:
        """Whether the part is to be split."""
        return self._array_name in pyvista.wrap(part.data).array_names

    def split(self, parts: list[Part]) -> list[Part]:
        """A region is called by its label. The other parts stay as they are."""
        known, self._known = self._known, {}
        pieces: list[Part] = []
        for part in parts:
            if not self.has_array(part):
                pieces.append(part)
                continue
            key = (part.data.GetAddressAsString(""), part.data.GetMTime())
            self._known[key] = known.get(key) or _split(pyvista.wrap(part.data), self._array_name)
            pieces += [replace(part, name=name, data=data) for name, data in self._known[key].items()]
        return pieces
