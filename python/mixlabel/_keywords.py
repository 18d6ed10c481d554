"""The keywords of each command, for type checkers and editors. tests/test_keywords.py makes this file."""

from collections.abc import Iterable, Mapping
from typing import Literal, TypedDict

from numpy.typing import ArrayLike

from ._values import PathName


class PlacementKeywords(TypedDict, total=False):
    """Those that place labels on an id image."""

    leaders: Literal["auto", "always", "never"] | None
    leader_style: Literal["straight", "elbow", "orthogonal"] | None
    effort: Literal["fast", "normal", "best"] | None
    seed: int | None
    preset: Literal["default", "thesis"] | None
    mode: Literal["mixed", "internal", "external"] | None
    layout: Literal["all-round", "left-right", "top-bottom", "columns"] | None
    overlay: Literal["auto", "never"] | None
    threshold: float | None
    internal_fallback: bool | None
    extrusion: float | None
    min_area: int | None
    weight: Mapping[str, float | str] | Iterable[str] | None


class FigureKeywords(TypedDict, total=False):
    """Those of every command."""

    config: PathName | None
    strict: bool | None
    no_orientation: bool | None
    names: object
    id_offset: int | None
    axes: str | None
    pins: object
    backend: Literal["auto", "gpu", "cpu"] | None
    size: str | ArrayLike | None
    dpi: float | None
    font: PathName | None
    font_size: float | str | None
    page_color: str | ArrayLike | None
    no_wrap: bool | None
    wrap_width: int | None
    markup: bool | None
    numbers: bool | None
    quiz: bool | None
    legend: Literal["right", "below", "none"] | None
    legend_column: Iterable[str] | None
    legend_note: str | None
    only: Iterable[str] | None
    except_: Iterable[str] | None
    leaders: Literal["auto", "always", "never"] | None
    leader_style: Literal["straight", "elbow", "orthogonal"] | None
    effort: Literal["fast", "normal", "best"] | None
    seed: int | None
    text_color: str | ArrayLike | None
    leader_color: str | ArrayLike | None
    line_width: float | str | None
    leader_end: Literal["dot", "arrow", "none"] | None
    label_frame: Literal["none", "box", "round"] | None
    title: str | None
    caption: str | None
    credit: str | None
    svg_text: Literal["editable", "embedded", "outlines"] | None
    orientation: bool | None
    wrap: bool | None


class ModelKeywords(FigureKeywords, PlacementKeywords, total=False):
    """Those of `model`."""

    detail: Literal["auto", "all"] | None
    curved: bool | None
    focus: Iterable[str] | None
    inset: Iterable[str] | None
    repeats: Literal["once", "each"] | None
    colors: Literal["auto", "file", "distinct"] | None
    reveal: bool | None
    live: bool | None
    look: Literal["shaded", "plain", "lines"] | None
    joint: Mapping[str, float | str] | Iterable[str] | None
    animation: str | int | Iterable[str | int] | None
    time: float | None
    explode: float | None
    explode_mode: Literal["radial", "axes"] | None
    clip: str | None
    no_caps: bool | None
    azimuth: float | None
    elevation: float | None
    view: Literal["best", "front", "back", "left", "right", "top", "bottom"] | None
    zoom: float | None
    ortho: bool | None
    up: Literal["y", "z"] | None
    eye: str | ArrayLike | None
    target: str | ArrayLike | None
    camera: str | int | None
    fov: float | None
    opacity: Mapping[str, float | str] | Iterable[str] | None
    hide: Iterable[str] | None
    raw_names: bool | None
    split: Literal["auto", "object", "group", "material", "shell"] | None
    depth: int | None
    merge_instances: bool | None
    text_from: str | None
    node_points: bool | None
    regions: object
    scene: int | None
    time_limit: float | None
    mesh_tolerance: float | None
    points: object
    scale_bar: bool | None
    units: str | None
    caps: bool | None


class ImageKeywords(FigureKeywords, PlacementKeywords, total=False):
    """Those of `image`."""

    background: object
    slice: str | bool | None
    window: str | ArrayLike | None
    detail: Literal["auto", "all"] | None
    curved: bool | None
    points: object
    scale_bar: bool | None
    units: str | None


class ChartKeywords(FigureKeywords, PlacementKeywords, total=False):
    """Those of `chart`."""

    x: str | None
    y: str | None
    label: str | None
    area: str | None
    color: str | None
    log_x: bool | None
    log_y: bool | None
    detail: Literal["auto", "all"] | None
    curved: bool | None


class MapKeywords(FigureKeywords, total=False):
    """Those of `map`."""

    label: str | None
    priority: str | None
    x: str | None
    y: str | None
    crs: str | int | None
    projection: str | int | None
    extent: str | ArrayLike | None
    positions: int | None
    gap: float | None
    no_obstacles: bool | None
    no_shared_labels: bool | None
    density: float | None
    areas: Literal["horizontal", "free", "curved", "outline", "point"] | None
    lines: Literal["auto", "on", "beside", "curved"] | None
    solver: Literal["auto", "greedy", "chain", "tabu", "tabu-chain", "pop-chain", "pop-tabu", "pop-tabu-chain"] | None
    style: PathName | None
    paths: Literal["krumpe", "barrault"] | None
    fit: Literal["circle", "bezier"] | None
    layer_label: Mapping[str, float | str] | Iterable[str] | None
    layer_priority: Mapping[str, float | str] | Iterable[str] | None
    layer_crs: Mapping[str, float | str] | Iterable[str] | None
    layer_role: Mapping[str, float | str] | Iterable[str] | None
    obstacles: bool | None
    shared_labels: bool | None


class DrawingKeywords(FigureKeywords, total=False):
    """Those of `drawing`."""

    tags: object
    attribute: str | None
    block_names: bool | None
    extent: str | ArrayLike | None
    callout: Literal["plain", "boxed", "balloon"] | None
    method: Literal["auto", "annealing", "grasp", "greedy", "descent"] | None
    no_align: bool | None
    layer_weight: Mapping[str, float | str] | Iterable[str] | None
    align: bool | None
