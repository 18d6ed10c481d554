"""Data frames and their like, as JSON tables."""

import json
import os
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from .._errors import InputError, wrong_type
from .._values import is_from
from . import Input, MemoryFile
from .cells import cell_text, field_of

KINDS_OF_TABLE = ["a path", "a data frame", "a dict of columns", "a list of dicts", "a structured array"]


class Column(NamedTuple):
    """One column of a table."""

    name: str
    cells: list[Any]
    categories: list[Any] | None = None
    """In their order, if its library holds it as categories."""


def _categories(values: Any) -> list[Any] | None:
    """Where the library gives them no order, the list is empty."""
    dtype: Any = getattr(values, "dtype", None)
    if is_from("polars", values) and str(dtype).startswith("Categorical"):
        return []
    if hasattr(dtype, "categories"):
        return list(dtype.categories)
    if is_from("pyarrow", values) and hasattr(values.type, "index_type"):
        chunks = getattr(values, "chunks", [values])
        return list(dict.fromkeys(name for chunk in chunks for name in chunk.dictionary.to_pylist()))
    return None


def _column(name: object, values: Any) -> Column:
    return Column(str(name), _cells(values), _categories(values))


def _cells(values: Any) -> list[Any]:
    """Numbers keep their type, so that a float of 32 bits is written as 0.1 and not as 0.10000000149."""
    if is_from("pandas", values):
        return list(getattr(values, "array", values))
    if is_from("pyarrow", values):
        return list(values.to_pylist())
    if isinstance(values, np.ma.MaskedArray):
        return list(values.tolist())
    return list(values)


def _pandas_columns(frame: Any) -> list[Column]:
    """The index is a column too, unless it only numbers the rows."""
    columns = [_column(name, values) for name, values in frame.items()]
    for level, name in enumerate(frame.index.names):
        values = frame.index.get_level_values(level)
        heading = "index" if name is None else str(name)
        only_numbers_rows = name is None and values.dtype.kind in "iu"
        if not only_numbers_rows and heading not in frame.columns:
            columns.append(_column(heading, values))
    return columns


def _columns_of_records(records: Sequence[Mapping[Any, Any]]) -> list[Column]:
    names = dict.fromkeys(name for record in records for name in record)
    return [Column(str(name), [record.get(name) for record in records]) for name in names]


def _is_column(values: object) -> bool:
    return isinstance(values, Iterable) and not isinstance(values, str | bytes | Mapping)


def columns_of(table: Any) -> list[Column] | None:
    """None if it is no table."""
    if is_from("pandas", table):
        return _pandas_columns(table) if hasattr(table, "columns") else None
    if is_from("polars", table) and hasattr(table, "get_columns"):
        return [_column(column.name, column) for column in table.get_columns()]
    if is_from("pyarrow", table) and hasattr(table, "to_pydict"):
        return list(map(_column, table.column_names, table.columns))
    if isinstance(table, np.ndarray) and table.dtype.names:
        return [_column(name, table[name]) for name in table.dtype.names]
    if isinstance(table, Mapping) and all(_is_column(values) for values in table.values()):
        return [_column(name, values) for name, values in table.items()]
    if isinstance(table, list | tuple) and all(isinstance(record, Mapping) for record in table):
        return _columns_of_records(table)
    return None


def json_file(argument: str, columns: list[Column]) -> MemoryFile:
    """A table that states the type of each column, so that nothing about its values is guessed again."""
    lengths = {column.name: len(column.cells) for column in columns}
    if len(set(lengths.values())) > 1:
        raise InputError(f"the columns of {argument} differ in length: {lengths}")
    if not any(lengths.values()):
        raise InputError(f"{argument} has no rows")
    table = {
        "schema": {"fields": [field_of(*column) for column in columns]},
        "data": list(zip(*(map(cell_text, column.cells) for column in columns), strict=True)),
    }
    return MemoryFile(f"{argument}.json", json.dumps(table, ensure_ascii=False).encode(errors="replace"))


def table_file(argument: str, table: object) -> MemoryFile:
    """Refuses what is no table."""
    columns = columns_of(table)
    if columns is None:
        raise wrong_type(argument, table, KINDS_OF_TABLE)
    return json_file(argument, columns)


def table_inputs(table: object) -> list[Input]:
    """Those of a chart."""
    if table is None:
        return []
    return [os.fsdecode(table) if isinstance(table, str | os.PathLike) else table_file("table", table)]


def names_file(names: Any) -> MemoryFile:
    """Besides a table, it may be a dict from ids or from names to texts."""
    if is_from("pandas", names) and not hasattr(names, "columns"):
        names = names.to_dict()
    if not (isinstance(names, Mapping) and all(isinstance(text, str) for text in names.values())):
        columns = columns_of(names)
        if columns is None:
            raise wrong_type("names", names, [*KINDS_OF_TABLE, "a dict from ids or names to texts"])
        return json_file("names", columns)
    has_ids = all(isinstance(key, int | np.integer) for key in names)
    texts = list(names.values())
    if has_ids:
        return json_file("names", [Column("id", list(names)), Column("name", texts)])
    return json_file("names", [Column("name", list(names)), Column("text", texts)])
