"""The layers of a map, as GeoJSON or as tables of points."""

import json
import os
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from .._errors import wrong_type
from . import Input, MemoryFile
from .cells import cell_text
from .tables import columns_of, json_file

KINDS_OF_LAYER = ["a path", "a table of points", "GeoJSON as a dict", "something with __geo_interface__"]
WGS_84 = 4326


def _geojson_of(value: Any) -> Mapping[str, Any] | None:
    """A data frame builds it anew each time that it is asked."""
    geojson = getattr(value, "__geo_interface__", value)
    return geojson if isinstance(geojson, Mapping) and isinstance(geojson.get("type"), str) else None


def _is_one_shape(value: Any) -> bool:
    if hasattr(value, "crs"):
        return False
    geojson = _geojson_of(value)
    return geojson is not None and geojson["type"] != "FeatureCollection"


def _feature(shape: Any, **properties: str) -> dict[str, Any]:
    geojson = _geojson_of(shape) or {}
    feature: dict[str, Any] = (
        dict(geojson) if geojson["type"] == "Feature" else {"type": "Feature", "geometry": geojson}
    )
    return feature | {"properties": dict(feature.get("properties") or {}) | properties}


def _collection(layer: Any) -> Mapping[str, Any] | None:
    """With its coordinate system, which `__geo_interface__` leaves out."""
    if isinstance(layer, list | tuple) and layer and all(map(_is_one_shape, layer)):
        return {"type": "FeatureCollection", "features": [_feature(shape) for shape in layer]}
    if _are_named_shapes(layer):
        features = [_feature(shape, name=str(name)) for name, shape in layer.items()]
        return {"type": "FeatureCollection", "features": features}
    if not (hasattr(layer, "to_crs") and layer.crs is not None):
        return _geojson_of(layer)
    code = layer.crs.to_epsg()
    if code is None:
        layer = layer.to_crs(WGS_84)
        code = WGS_84
    return dict(layer.__geo_interface__) | {"crs": {"type": "name", "properties": {"name": f"EPSG:{code}"}}}


def _are_named_shapes(layer: object) -> bool:
    return isinstance(layer, Mapping) and len(layer) > 0 and all(map(_is_one_shape, layer.values()))


def _plain(value: Any) -> Any:
    """What JSON can hold."""
    if isinstance(value, str | int | float | None):
        return value
    if isinstance(value, list | tuple):
        return [_plain(entry) for entry in value]
    if isinstance(value, Mapping):
        return {str(key): _plain(entry) for key, entry in value.items()}
    return _stand_in(value)


def _stand_in(value: Any) -> Any:
    """For a value of a type that JSON does not know."""
    if isinstance(value, np.ndarray | np.number | np.bool_):
        return _plain(value.tolist())
    if isinstance(value, Mapping):
        return _plain(value)
    geojson = _geojson_of(value)
    return cell_text(value) if geojson is None else _plain(geojson)


def _encoded(geojson: Mapping[str, Any]) -> bytes:
    try:
        return json.dumps(geojson, default=_stand_in).encode()
    except TypeError:
        # Looking at every value is slow, so it waits until a key is at fault.
        return json.dumps(_plain(geojson)).encode()


def _layer_input(name: str, layer: object) -> Input | None:
    if isinstance(layer, str | os.PathLike):
        return os.fsdecode(layer)
    geojson = _collection(layer)
    if geojson is not None:
        return MemoryFile(f"{name}.geojson", _encoded(geojson))
    columns = columns_of(layer)
    return None if columns is None else json_file(name, columns)


def _is_layer(value: object) -> bool:
    """As opposed to a column of a table, or a record."""
    if isinstance(value, Mapping):
        return _geojson_of(value) is not None or _are_named_shapes(value) or columns_of(value) is not None
    # Asking the class does not build the GeoJSON.
    has_geojson = hasattr(type(value), "__geo_interface__") or hasattr(value, "__geo_interface__")
    return isinstance(value, str | os.PathLike) or has_geojson or hasattr(value, "columns")


def _members(argument: object) -> list[tuple[str | None, object]]:
    """The layers in one argument, each with its name if it has one."""
    if isinstance(argument, Mapping) and _geojson_of(argument) is None and not _are_named_shapes(argument):
        if argument and all(map(_is_layer, argument.values())):
            return [(str(name), layer) for name, layer in argument.items()]
    elif isinstance(argument, list | tuple) and all(map(_is_layer, argument)) and not all(map(_is_one_shape, argument)):
        return [(None, layer) for layer in argument]
    return [(None, argument)]


def layer_inputs(arguments: Iterable[object]) -> list[Input]:
    """A layer in memory that has no name is called layer1, layer2 and so on, by its place."""
    inputs: list[Input] = []
    for argument in arguments:
        for given_name, layer in _members(argument):
            name = given_name or f"layer{len(inputs) + 1}"
            source = _layer_input(name.replace("/", " "), layer)
            if source is None:
                raise wrong_type(name, layer, KINDS_OF_LAYER)
            inputs.append(source)
    return inputs
