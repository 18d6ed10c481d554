"""A figure as the files that it can give, which is how it is pickled."""

import os
import secrets
import zlib
from collections.abc import Callable
from pathlib import Path
from typing import TypeVar

from . import _native

FORMATS = ["png", "svg", "pdf", "html", "json", "csv", "gif", "apng", "glb", "geojson", "dxf"]
QUICKEST = 1
"""Of zlib's levels."""

Value = TypeVar("Value")


def _attempted(make: Callable[..., Value], *arguments: object) -> Value | tuple[object, ...]:
    """The value, or the arguments of its failure."""
    try:
        return make(*arguments)
    except _native.Failure as failure:
        return failure.args


def _compressed(content: bytes) -> bytes:
    return zlib.compress(content, QUICKEST)


def _unpacked(stored: bytes | tuple[object, ...]) -> bytes:
    if isinstance(stored, tuple):
        raise _native.Failure(*stored)
    return zlib.decompress(stored)


class StoredFigure:
    """Stands in for a native figure. It needs none of the inputs, and no figure is made again."""

    def __init__(self, figure: _native.Figure) -> None:
        """Encodes the figure in every format."""
        self._layout = figure.layout()
        self._notes = figure.notes()
        ids = figure.ids()
        self._ids = None if ids is None else _compressed(ids)
        self._files = {name: _attempted(lambda name: _compressed(figure.encode(name)), name) for name in FORMATS}
        self._size: list[int] = []
        self._pixels = _attempted(self._take_pixels, figure)

    def _take_pixels(self, figure: _native.Figure) -> bytes:
        self._size, pixels = figure.pixels()
        return _compressed(pixels)

    def layout(self) -> str:
        """The layout file."""
        return self._layout

    def notes(self) -> list[str]:
        """What was decided for the user."""
        return self._notes

    def ids(self) -> bytes | None:
        """In the byte order of the machine that made the figure."""
        return None if self._ids is None else zlib.decompress(self._ids)

    def pixels(self) -> tuple[list[int], bytes]:
        """The size of the picture, and its RGBA pixels."""
        return self._size, _unpacked(self._pixels)

    def encode(self, extension: str) -> bytes:
        """The file of this format."""
        name = extension.lower().removeprefix(".")
        if name not in self._files:
            cause = f"'{extension}': the extension picks the format; use one of {', '.join(FORMATS)}"
            raise _native.Failure("invalid", cause, None)
        return _unpacked(self._files[name])

    def save(self, path: str) -> None:
        """The file appears whole or not at all."""
        target = Path(os.path.realpath(path))
        content = self.encode(Path(path).suffix)
        unfinished = target.with_name(f".{secrets.token_hex(8)}.part")
        try:
            unfinished.write_bytes(content)
            unfinished.replace(target)
        except OSError as error:
            raise _native.Failure("file", f"{path}: it cannot be written: {error.strerror}", path) from None
        finally:
            unfinished.unlink(missing_ok=True)
