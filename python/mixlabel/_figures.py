"""Finished figures, and sequences of them."""

import base64
import functools
import html
import json
import operator
import tempfile
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import cast, overload

import numpy as np
from numpy.typing import NDArray

from . import _native
from ._layout import Layout
from ._messages import reworded, translated, warn_of
from ._stored import StoredFigure
from ._values import PathName, path_of

MAX_LIVE_HEIGHT = 640
"""In CSS pixels. A higher figure would not fit a notebook's window."""


class Figure:
    """A labelled figure. It shows itself in a notebook."""

    def __init__(self, native: _native.Figure | StoredFigure, command: str, is_live: bool = False) -> None:
        """Figures come from `model`, `image`, `chart`, `map` and `drawing`."""
        self._native = native
        self._command = command
        self._is_live = is_live

    @functools.cached_property
    def layout(self) -> Layout:
        """The layout file, as a dictionary."""
        return cast(Layout, json.loads(self._native.layout()))

    @functools.cached_property
    def picture(self) -> NDArray[np.uint8]:
        """The pixels that its PNG has, in an array of rows, columns and RGBA."""
        with translated(self._command):
            (width, height), pixels = self._native.pixels()
        return np.frombuffer(bytearray(pixels), np.uint8).reshape(height, width, 4)

    @functools.cached_property
    def ids(self) -> NDArray[np.uint16] | None:
        """The id of the front part at each pixel of the layout, with 0 for none. A map and a drawing have none."""
        ids = self._native.ids()
        if ids is None:
            return None
        width, height = self.layout["size"]
        return np.frombuffer(bytearray(ids), np.uint16).reshape(height, width)

    @property
    def notes(self) -> list[str]:
        """What was decided for you, such as how names were tidied, or which slice is shown."""
        return [reworded(note, self._command) for note in self._native.notes()]

    def save(self, path: PathName) -> None:
        """Writes PNG, SVG, PDF, HTML, GIF, APNG, JSON, CSV, GLB, GeoJSON or DXF, as the extension says."""
        with translated(self._command):
            self._native.save(path_of("path", path))

    def encode(self, extension: str) -> bytes:
        """The bytes of the file that `save` would write under this extension, such as "svg"."""
        with translated(self._command):
            return self._native.encode(extension)

    def __reduce__(self) -> tuple[object, ...]:
        """A pickle holds the figure in every format, so it does not need the inputs."""
        stored = self._native if isinstance(self._native, StoredFigure) else StoredFigure(self._native)
        return Figure, (stored, self._command, self._is_live)

    def __copy__(self) -> "Figure":
        return Figure(self._native, self._command, self._is_live)

    def __deepcopy__(self, _: object) -> "Figure":
        """What the copy shares with this figure never changes."""
        return self.__copy__()

    def _repr_png_(self) -> bytes:
        return self.encode("png")

    def _repr_html_(self) -> str | None:
        """A notebook prefers this to the picture. A frame keeps the page's script apart from the notebook's."""
        if not self._is_live:
            return None
        page = html.escape(self.encode("html").decode())
        style = f"width: 100%; height: {min(self.layout['size'][1], MAX_LIVE_HEIGHT)}px; border: 0"
        return f'<iframe title="A labelled model" sandbox="allow-scripts" style="{style}" srcdoc="{page}"></iframe>'

    def __repr__(self) -> str:
        width, height = self.layout["size"]
        return f"<mixlabel.Figure: {self._command}, {width}x{height}, {len(self.layout['labels'])} labels>"


def _image_element(media_type: str, picture: bytes) -> str:
    return f'<img src="data:{media_type};base64,{base64.b64encode(picture).decode()}">'


class Figures(Sequence[Figure]):
    """The frames of an orbit or of a movement, or a set of plates.

    Each is made when it is asked for, and none is kept. Every frame follows from the one before, so going
    back makes all the earlier ones again.
    """

    def __init__(self, make: Callable[[], _native.Sequence], is_moving: bool) -> None:
        """Sequences come from `model` and `book`. A pickle holds `make`, which opens the inputs again."""
        self._make = make
        self._is_moving = is_moving
        with translated("model"):
            self._native = make()
        self._give_warnings()

    def __reduce__(self) -> tuple[object, ...]:
        return Figures, (self._make, self._is_moving)

    def _give_warnings(self) -> None:
        warn_of(self._native.take_warnings(), "model")

    @property
    def unshown(self) -> list[str]:
        """The parts that no plate can show, each with the reason."""
        return self._native.unshown

    def __len__(self) -> int:
        return self._native.count

    @overload
    def __getitem__(self, index: int) -> Figure: ...

    @overload
    def __getitem__(self, index: slice) -> list[Figure]: ...

    def __getitem__(self, index: int | slice) -> Figure | list[Figure]:
        if isinstance(index, slice):
            wanted = range(len(self))[index]
            made_in_order = {number: self[number] for number in sorted(wanted)}
            return [made_in_order[number] for number in wanted]
        if not -len(self) <= operator.index(index) < len(self):
            raise IndexError(f"there is no figure {index} among {len(self)}")
        with translated("model"):
            figure = Figure(self._native.figure(index % len(self)), "model")
        self._give_warnings()
        return figure

    def save(self, path: PathName) -> None:
        """Writes all into one file, or each into its own if the name has `{frame}`.

        One file of frames is GIF, APNG or HTML, and one of plates is PDF or HTML.
        """
        with translated("model"):
            self._native.save(path_of("path", path))
        self._give_warnings()

    def _repr_html_(self) -> str:
        if not self._is_moving:
            return "".join(_image_element("image/png", plate.encode("png")) for plate in self)
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder, "orbit.gif")
            self.save(path)
            return _image_element("image/gif", path.read_bytes())

    def __repr__(self) -> str:
        return f"<mixlabel.Figures: {len(self)} {'frames' if self._is_moving else 'plates'}>"
