"""A function for each command that makes a figure."""

import functools
import inspect
import textwrap
from collections.abc import Callable
from typing import Literal, TypeVar, Unpack, overload

from numpy.typing import ArrayLike

from . import _native
from ._errors import InputError
from ._figures import Figure, Figures
from ._flags import flags_of
from ._inputs.layers import layer_inputs
from ._inputs.meshes import model_inputs
from ._inputs.pictures import drawing_inputs, image_inputs
from ._inputs.surfaces import as_surface_file, regions_files
from ._inputs.tables import table_inputs
from ._inputs.volumes import Space
from ._job import Job
from ._keywords import ChartKeywords, DrawingKeywords, ImageKeywords, MapKeywords, ModelKeywords
from ._values import PathName, count_of, numbers_in, path_of

MAX_FRAMES = 2**32 - 1
MAX_SMALL_COUNT = 2**16 - 1
"""What the native module's types hold. The library's own limits are lower, and it names them."""
DOCSTRING_WIDTH = 100

Command = TypeVar("Command", bound=Callable[..., object])


def _with_keywords_listed(command: Command) -> Command:
    """Adds the help of the command's flags to its docstring."""
    entries = {
        "config": "A settings file, which the other keywords override",
        "strict": "Raise NoRoomError if a visible part finds no room",
    }
    for name, flag in flags_of(command.__name__).items():
        entries[name] = f"{flag.help}. One of: {', '.join(flag.choices)}" if flag.choices else flag.help
    lines = [
        textwrap.fill(f"{name}: {text}", DOCSTRING_WIDTH, initial_indent=" " * 4, subsequent_indent=" " * 8)
        for name, text in entries.items()
    ]
    command.__doc__ = "\n".join([inspect.getdoc(command) or "", "", "Keyword Args:", *lines])
    return command


@overload
def model(
    *inputs: object,
    play: Literal[True],
    fps: int | None = None,
    spacing: ArrayLike | None = None,
    affine: ArrayLike | None = None,
    **keywords: Unpack[ModelKeywords],
) -> Figures: ...


@overload
def model(
    *inputs: object,
    orbit: int,
    sweep: float | None = None,
    play: bool = False,
    fps: int | None = None,
    spacing: ArrayLike | None = None,
    affine: ArrayLike | None = None,
    **keywords: Unpack[ModelKeywords],
) -> Figures: ...


@overload
def model(
    *inputs: object,
    plates: Literal[True],
    per_plate: int | None = None,
    spacing: ArrayLike | None = None,
    affine: ArrayLike | None = None,
    **keywords: Unpack[ModelKeywords],
) -> Figures: ...


@overload
def model(
    *inputs: object,
    plates: Literal[False] = False,
    spacing: ArrayLike | None = None,
    affine: ArrayLike | None = None,
    **keywords: Unpack[ModelKeywords],
) -> Figure: ...


@_with_keywords_listed
def model(
    *inputs: object,
    orbit: int | None = None,
    sweep: float | None = None,
    play: bool = False,
    fps: int | None = None,
    plates: bool = False,
    per_plate: int | None = None,
    spacing: ArrayLike | None = None,
    affine: ArrayLike | None = None,
    **keywords: Unpack[ModelKeywords],
) -> Figure | Figures:
    """Labels a 3D model.

    Args:
        *inputs: Files, a folder or "demo:NAME"; a dict from names to meshes, each as (vertices, faces) or from trimesh
            or PyVista; a trimesh scene; PyVista blocks; or a label volume, as a 3D array or a nibabel image.
        orbit: Gives this many frames, in which the model turns about its up axis.
        sweep: Degrees that the whole orbit turns, by default 360.
        play: Gives all the frames of the clip; or with explode and no clip, takes the model apart.
        fps: Frames a second in an animation, by default 25.
        plates: Gives an overview and close-ups that together name every part, the inner ones too.
        per_plate: The most labels on a plate, by default 40.
        spacing: The size of a voxel along each axis of a 3D array.
        affine: From the indices of a 3D array to RAS space, as nibabel has it.
    """
    is_moving = play or orbit is not None
    if (sweep is not None and orbit is None) or (fps is not None and not is_moving):
        raise InputError("sweep and fps need orbit, the number of frames; fps also goes with play")
    if per_plate is not None and not plates:
        raise InputError("per_plate needs plates=True")
    if plates and is_moving:
        raise InputError("plates cannot be used with orbit or play")
    sources = model_inputs(inputs, Space(spacing, affine))
    flags: dict[str, object] = dict(keywords)
    if flags.get("regions") is not None:
        sources = [as_surface_file(source) for source in sources]
        flags["regions"] = regions_files(flags["regions"], inputs, len(sources))
    job = Job("model", sources, flags)
    if plates:
        return job.plates(None if per_plate is None else count_of("per_plate", per_plate, MAX_SMALL_COUNT))
    if not is_moving:
        return job.figure()
    return job.frames(
        bool(play),
        None if orbit is None else count_of("orbit", orbit, MAX_FRAMES),
        None if sweep is None else float(numbers_in("sweep", sweep, ())),
        None if fps is None else count_of("fps", fps, MAX_SMALL_COUNT),
    )


@_with_keywords_listed
def image(
    ids: object = None,
    *,
    spacing: ArrayLike | None = None,
    affine: ArrayLike | None = None,
    **keywords: Unpack[ImageKeywords],
) -> Figure:
    """Labels the regions of a segmentation, or of one slice of a volume.

    Args:
        ids: A file, a folder of masks, a nibabel image, or an array with one value for each region and 0 for the
            background. A 3D array is a volume, unless it is 8-bit RGB or RGBA. With `points`, it may be a photograph.
        spacing: The size of a voxel along each axis of a 3D array.
        affine: From the indices of a 3D array to RAS space, as nibabel has it.
    """
    flags: dict[str, object] = dict(keywords)
    inputs, flags["background"] = image_inputs(ids, keywords.get("background"), Space(spacing, affine))
    return Job("image", inputs, flags).figure()


@_with_keywords_listed
def chart(table: object = None, **keywords: Unpack[ChartKeywords]) -> Figure:
    """Draws and labels a scatter or bubble chart. It needs the keywords `x`, `y` and `label`.

    Args:
        table: A file, a data frame, a dict of columns, a list of dicts, or a structured array.
    """
    missing = [name for name in ["x", "y", "label"] if keywords.get(name) is None]
    if missing and keywords.get("config") is None:
        raise TypeError(f"chart() needs the name of a column for {' and '.join(missing)}")
    return Job("chart", table_inputs(table), keywords).figure()


@_with_keywords_listed
def map(*layers: object, **keywords: Unpack[MapKeywords]) -> Figure:
    """Draws and labels a map of points, lines and polygons.

    Args:
        *layers: From the bottom up: files, tables of points, GeoJSON as dicts, or anything with `__geo_interface__`.
            A dict from names to layers names them for keywords such as `layer_label`. A dict from names to geometries
            is one layer, with those texts.
    """
    return Job("map", layer_inputs(layers), keywords).figure()


@_with_keywords_listed
def drawing(file: object = None, **keywords: Unpack[DrawingKeywords]) -> Figure:
    """Puts callouts on a technical drawing, clear of its lines.

    Args:
        file: DXF, SVG or a picture, or a picture as an array.
    """
    return Job("drawing", drawing_inputs(file), keywords).figure()


def book(*figures: PathName, title: str | None = None) -> Figures:
    """Joins saved figures as a set of plates, which `save` writes as one PDF or web page with an index.

    Args:
        *figures: The settings files of the figures, in order.
        title: What a PDF reader or a browser calls the book.
    """
    paths = [path_of("figures", figure) for figure in figures]
    return Figures(functools.partial(_native.book, paths, title), is_moving=False)
