"""Named points, and the labels that split a surface into regions."""

import os
from collections.abc import Mapping
from typing import Any

import numpy as np

from .._errors import InputError
from .._values import is_from, numbers_in
from . import Input, MemoryFile, Mesh
from .meshes import surface_of
from .tables import table_file

AXES = ["x", "y", "z"]


def _is_path(value: object) -> bool:
    return isinstance(value, str | os.PathLike)


def _is_table(columns: Mapping[Any, Any]) -> bool:
    """As opposed to a dict from names to positions."""
    return {"x", "y"} <= {str(name).lower() for name in columns}


def _points_file(points: Any) -> MemoryFile:
    if isinstance(points, Mapping) and not _is_table(points):
        positions = {name: numbers_in(f"the point '{name}'", position) for name, position in points.items()}
        for name, position in positions.items():
            if position.shape not in [(2,), (3,)]:
                raise InputError(f"the point '{name}' must have two or three coordinates")
        points = [{"name": name, **dict(zip(AXES, position, strict=False))} for name, position in positions.items()]
    return table_file("points", points)


def points_files(points: Any) -> list[Any]:
    """Paths stay as they are."""
    if isinstance(points, list | tuple) and all(map(_is_path, points)):
        return list(points)
    return [points if _is_path(points) else _points_file(points)]


def _labels_file(labels: object) -> MemoryFile:
    array = np.asarray(labels)
    if array.ndim != 1 or array.size == 0:
        raise InputError(f"regions must have one label for each vertex or face, and not the shape {array.shape}")
    entries = array.astype(np.uint8) if array.dtype == bool else array
    return MemoryFile("regions.txt", "\n".join(map(str, entries.tolist())).encode())


def _own_array(mesh: Any, name: object) -> object:
    """The array of this name in a PyVista mesh, with an entry for each point or each triangle."""
    if not (is_from("vtkmodules", mesh) and isinstance(name, str) and name in getattr(mesh, "array_names", [])):
        return None
    return surface_of(mesh)[name]


def regions_files(regions: Any, arguments: tuple[object, ...], surface_count: int) -> list[Any]:
    """One for each surface, or one for all. A list of names is one surface's labels, unless it has one for each."""
    if len(arguments) == 1 and (own := _own_array(arguments[0], regions)) is not None:
        return [_labels_file(own)]
    if _is_path(regions):
        return [regions]
    if isinstance(regions, list | tuple) and len(regions) == surface_count and not isinstance(regions[0], int):
        return [entry if _is_path(entry) else _labels_file(entry) for entry in regions]
    return [_labels_file(regions)]


def as_surface_file(source: Input) -> Input:
    """Only a file can be split, so a mesh becomes a PLY file."""
    if not isinstance(source, Mesh):
        return source
    header = [
        "ply",
        "format binary_little_endian 1.0",
        f"element vertex {len(source.positions)}",
        *(f"property double {axis}" for axis in AXES),
        f"element face {len(source.triangles)}",
        "property list uint uint vertex_indices",
        "end_header\n",
    ]
    faces = np.column_stack([np.full(len(source.triangles), 3), source.triangles])
    body = source.positions.astype("<f8").tobytes() + faces.astype("<u4").tobytes()
    return MemoryFile(f"{source.name}.ply", "\n".join(header).encode() + body)
