"""Models in memory: arrays, trimesh's meshes and scenes, and PyVista's."""

import os
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from .._errors import InputError, warn, wrong_type
from .._values import array_of, is_from, numbers_in, whole_numbers_in
from . import Input, MemoryFile, Mesh
from .blocks import named_blocks
from .volumes import Space, is_nibabel_image, volume_file

KINDS_OF_MESH = ["(vertices, faces)", "a trimesh mesh", "a PyVista mesh"]
KINDS_OF_MODEL = ["a path", "a dict from names to meshes", "a trimesh scene", "PyVista blocks", "a 3D array of labels"]
UNNAMED = "part"


def _mesh_of_arrays(name: str, vertices: object, faces: object) -> Mesh:
    """A face with more than three corners is cut into a fan of triangles."""
    positions = numbers_in(f"the vertices of '{name}'", vertices)
    if positions.shape[1:] != (3,) or len(positions) == 0:
        raise InputError(f"the vertices of '{name}' must have the shape (n, 3), not {positions.shape}")
    corners = whole_numbers_in(f"the faces of '{name}'", faces, len(positions) - 1)
    if corners.ndim != 2 or corners.shape[1] < 3:
        raise InputError(f"the faces of '{name}' must have the shape (n, 3), or (n, 4) and so on, not {corners.shape}")
    fans = [corners[:, [0, corner, corner + 1]] for corner in range(1, corners.shape[1] - 1)]
    return Mesh(name, positions, np.concatenate(fans).astype(np.uint32))


def _mesh_of_trimesh(name: str, mesh: Any) -> Mesh:
    """It keeps its main colour, if it has been given any."""
    part = _mesh_of_arrays(name, mesh.vertices, mesh.faces)
    if mesh.visual.kind in ["face", "vertex"]:
        return part._replace(rgba=mesh.visual.main_color.tolist())
    return part


def _meshes_of_vtk(name: str, data: object) -> Iterator[Mesh]:
    """One for each block, or for the whole if it has none."""
    import pyvista

    for block in named_blocks(name, pyvista.wrap(data)):
        surface = surface_of(block.data)
        if surface.faces.size == 0:
            warn(f"'{block.name}' has no faces, and is left out")
            continue
        yield _mesh_of_arrays(block.name, surface.points, surface.regular_faces)


def surface_of(data: Any) -> Any:
    """In triangles."""
    import pyvista
    from vtkmodules.vtkFiltersGeometry import vtkDataSetSurfaceFilter

    if not isinstance(data, pyvista.PolyData):
        extraction = vtkDataSetSurfaceFilter()
        extraction.SetInputData(data)
        extraction.Update()
        data = pyvista.wrap(extraction.GetOutput())
    return data.triangulate() if data.n_cells else data


def _is_vertices_and_faces(value: object) -> bool:
    if not (isinstance(value, tuple | list) and len(value) == 2):
        return False
    return all(_is_array_of_rows(entry) for entry in value)


def _is_array_of_rows(value: object) -> bool:
    """A list counts if it has numbers, or lists of them, and not meshes or paths."""
    if not isinstance(value, list | tuple):
        return hasattr(value, "__array__") and not is_from("vtkmodules", value) and np.ndim(value) < 3
    first_row = value[0] if value else []
    first = first_row[0] if isinstance(first_row, list | tuple | np.ndarray) and len(first_row) else first_row
    return isinstance(first, int | float | np.number)


def _named_meshes(name: str, mesh: Any) -> Iterator[Mesh]:
    if is_from("trimesh", mesh) and hasattr(mesh, "faces"):
        yield _mesh_of_trimesh(name, mesh)
    elif is_from("vtkmodules", mesh):
        yield from _meshes_of_vtk(name, mesh)
    elif isinstance(mesh, tuple | list) and len(mesh) == 2:
        yield _mesh_of_arrays(name, *mesh)
    else:
        raise wrong_type(f"the part '{name}'", mesh, KINDS_OF_MESH)


def _scene_file(scene: Any) -> MemoryFile:
    """As GLB it keeps its tree, its copies and its textures."""
    if not scene.geometry:
        raise InputError("the scene is empty")
    return MemoryFile("scene.glb", scene.export(file_type="glb"))


def _inputs_in(value: Any, space: Space) -> Iterator[Input]:
    if isinstance(value, str | os.PathLike):
        yield os.fsdecode(value)
    elif isinstance(value, Mapping):
        for name, mesh in value.items():
            yield from _named_meshes(str(name), mesh)
    elif is_from("trimesh", value) and hasattr(value, "graph"):
        yield _scene_file(value)
    elif is_from("trimesh", value):
        yield from _named_meshes(str(value.metadata.get("name") or UNNAMED), value)
    elif is_from("vtkmodules", value) or _is_vertices_and_faces(value):
        yield from _named_meshes(UNNAMED, value)
    elif isinstance(value, list | tuple):
        yield from _inputs_in_list(value, space)
    elif is_nibabel_image(value):
        space.refuse_if_given()
        yield volume_file("labels", value, space)
    elif hasattr(value, "__array__"):
        yield volume_file("labels", array_of("labels", value), space)
    else:
        raise wrong_type("a model", value, KINDS_OF_MODEL)


def _inputs_in_list(values: list[Any] | tuple[Any, ...], space: Space) -> Iterator[Input]:
    """It may also be a name with its mesh, or with its vertices and faces."""
    name, *rest = values or [None]
    if isinstance(name, str) and _is_vertices_and_faces(rest):
        yield from _named_meshes(name, rest)
    elif isinstance(name, str) and len(rest) == 1 and not isinstance(rest[0], str | os.PathLike):
        yield from _named_meshes(name, rest[0])
    else:
        for value in values:
            yield from _inputs_in(value, space)


def _numbered(inputs: list[Input]) -> list[Input]:
    """Meshes without names would else be taken for copies of one part."""
    for number, source in enumerate(inputs, start=1):
        if isinstance(source, Mesh) and source.name == UNNAMED and len(inputs) > 1:
            inputs[number - 1] = source._replace(name=f"{UNNAMED} {number}")
    return inputs


def model_inputs(arguments: tuple[object, ...], space: Space) -> list[Input]:
    """Meshes get their ids from 1, in the order in which they are given."""
    inputs = _numbered(list(_inputs_in(arguments, space)))
    if arguments and not inputs:
        raise InputError("the model has no parts")
    if not any(isinstance(source, MemoryFile) and source.name.endswith(".nrrd") for source in inputs):
        space.refuse_if_given()
    return inputs
