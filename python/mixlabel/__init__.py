"""Automatic labels for 3D models, segmentations, charts, maps and technical drawings.

>>> import mixlabel
>>> figure = mixlabel.model("demo:gearbox", azimuth=40, font_size=12)
>>> figure.save("gearbox.pdf")  # doctest: +SKIP

`mixlabel.matplotlib` and `mixlabel.pyvista` label the plots of those libraries.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from ._errors import Error, GraphicsError, InputError, LabelWarning, MissingFileError, NoRoomError
from ._native import VERSION

if TYPE_CHECKING:
    from ._commands import book, chart, drawing, image, map, model
    from ._figures import Figure, Figures
    from ._labeler import Labeler, label_ids
    from ._layout import Label, Layout, Unplaced

__version__: str = VERSION

__all__ = [
    "Error",
    "Figure",
    "Figures",
    "GraphicsError",
    "InputError",
    "Label",
    "LabelWarning",
    "Labeler",
    "Layout",
    "MissingFileError",
    "NoRoomError",
    "Unplaced",
    "book",
    "chart",
    "drawing",
    "image",
    "label_ids",
    "map",
    "model",
]

# These are imported when they are first used. They need numpy, which would slow every start of the command.
_MODULE_OF = {
    **dict.fromkeys(["book", "chart", "drawing", "image", "map", "model"], "._commands"),
    **dict.fromkeys(["Figure", "Figures"], "._figures"),
    **dict.fromkeys(["Labeler", "label_ids"], "._labeler"),
    **dict.fromkeys(["Label", "Layout", "Unplaced"], "._layout"),
}

# Type checkers must not see this function, or they would accept any misspelt name.
if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        if name not in _MODULE_OF:
            raise AttributeError(f"module 'mixlabel' has no attribute '{name}'")
        value = getattr(import_module(_MODULE_OF[name], __name__), name)
        globals()[name] = value
        return value


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
