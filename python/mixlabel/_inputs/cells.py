"""The cells of a column as exact texts, with the type that tells the library how to read them."""

import datetime
import decimal
import numbers
from collections.abc import Sequence
from typing import Any

import numpy as np

from .._values import is_missing

NUMBERS = numbers.Real | decimal.Decimal | datetime.timedelta
"""A duration counts as its seconds. numpy takes its own durations for numbers already."""
TIMES = datetime.date | np.datetime64


def _is_number(value: object) -> bool:
    return isinstance(value, NUMBERS) and not isinstance(value, bool)


def cell_text(value: Any) -> str:
    """What a spreadsheet would show, with all digits. A missing value is empty."""
    if isinstance(value, np.ndarray):
        return str(value)
    if is_missing(value):
        return ""
    if isinstance(value, np.datetime64):
        value = value.astype("datetime64[us]").item()
    elif isinstance(value, np.timedelta64 | datetime.timedelta):
        value = value / np.timedelta64(1, "s") if isinstance(value, np.timedelta64) else value.total_seconds()
    elif isinstance(value, numbers.Rational) and not isinstance(value, numbers.Integral):
        value = float(value)
    if isinstance(value, datetime.datetime):
        return value.isoformat(" ").removesuffix(" 00:00:00")
    if isinstance(value, bytes):
        return value.decode(errors="replace")
    if isinstance(value, float | np.floating):
        return str(value).removesuffix(".0")
    return str(value)


def field_of(name: str, cells: Sequence[Any], categories: Sequence[Any] | None) -> dict[str, Any]:
    """A column's entry in a Table Schema."""
    if categories is not None:
        return {"name": name, "type": "any", "constraints": {"enum": list(map(cell_text, categories))}}
    if any(isinstance(cell, TIMES) and not is_missing(cell) for cell in cells):
        return {"name": name, "type": "datetime"}
    has_numbers = any(_is_number(cell) and not is_missing(cell) for cell in cells)
    return {"name": name, "type": "number" if has_numbers else "string"}
