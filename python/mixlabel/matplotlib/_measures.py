"""The boxes of texts, in display units."""

import functools
import re
from collections import defaultdict

import numpy as np
from matplotlib.backend_bases import RendererBase
from matplotlib.text import Annotation, Text
from matplotlib.transforms import Bbox, BboxBase, IdentityTransform
from numpy.typing import NDArray

from ._positions import Position, dots_of

MANY_TEXTS = 50
"""From so many in one font on, measuring each letter once is quicker than measuring each text."""
_SIMPLE_LETTERS = re.compile(r"[A-Za-z0-9 .,:'&+-]+")
"""They stand side by side on one line, and reach no higher or lower than `TALLEST`."""
TALLEST = "lHp"
SHARE_LEFT_OF_ANCHOR = {"left": 0.0, "center": 0.5, "right": 1.0}


def text_extent(text: Text, renderer: RendererBase) -> BboxBase:
    """With its frame, if it has one, and without an annotation's arrow."""
    if isinstance(text, Annotation):
        text.update_positions(renderer)
    extent = Text.get_window_extent(text, renderer)
    frame = text.get_bbox_patch()
    if frame is None:
        return extent
    text.update_bbox_position_size(renderer)
    return Bbox.union([extent, frame.get_window_extent(renderer)])


def exact_extents(texts: list[Text], renderer: RendererBase) -> NDArray[np.float64]:
    """A row for each text, with its left, bottom, right and top."""
    return np.reshape([text_extent(text, renderer).extents for text in texts], (-1, 4))


def _is_simple(text: Text) -> bool:
    is_plain = text.get_rotation() == 0 and text.get_bbox_patch() is None and not text.get_usetex()
    return is_plain and not text.get_wrap() and bool(_SIMPLE_LETTERS.fullmatch(text.get_text()))


@functools.lru_cache(maxsize=32)
def _advances(*font_and_renderer: object) -> dict[str, float]:
    """The widths of the letters that have been measured so far."""
    return {}


def _extents_by_letter(texts: list[Text], renderer: RendererBase) -> NDArray[np.float64]:
    """The texts share their font and alignment. Kerning is left out, which narrows a text by a pixel or two."""
    first = texts[0]
    font = first.get_fontproperties()

    advances = _advances(font.copy(), type(renderer).__name__, str(renderer.points_to_pixels(1.0)))

    def width_of(string: str) -> float:
        return renderer.get_text_width_height_descent(string, font, ismath=False)[0]

    # A letter's share of a word includes the space at its sides, so it is measured between two others.
    bare = width_of("||")
    for letter in set("".join(map(Text.get_text, texts))) - advances.keys():
        advances[letter] = width_of(f"|{letter}|") - bare
    widths = np.array([sum(map(advances.__getitem__, text.get_text())) for text in texts])
    probe = Text(text=TALLEST, fontproperties=font, figure=first.figure, transform=IdentityTransform())
    probe.set_verticalalignment(first.get_verticalalignment())
    _, bottom, _, top = text_extent(probe, renderer).extents
    for text in texts:
        if isinstance(text, Annotation):
            text.update_positions(renderer)
    x, y = dots_of([Position(*text.get_unitless_position(), text.get_transform()) for text in texts]).T
    left = x - widths * SHARE_LEFT_OF_ANCHOR[first.get_horizontalalignment()]
    return np.column_stack([left, y + bottom, left + widths, y + top])


def quick_extents(texts: list[Text], renderer: RendererBase) -> NDArray[np.float64]:
    """As `exact_extents`. Setting each text in full would take as long as placing them all."""
    alike: dict[object, list[Text]] = defaultdict(list)
    for text in filter(_is_simple, texts):
        alike[text.get_fontproperties(), text.get_horizontalalignment(), text.get_verticalalignment()].append(text)
    extents: dict[Text, NDArray[np.float64]] = {}
    for group in alike.values():
        if len(group) >= MANY_TEXTS:
            extents.update(zip(group, _extents_by_letter(group, renderer), strict=True))
    rows = [extents[text] if text in extents else text_extent(text, renderer).extents for text in texts]
    return np.array(rows).reshape(-1, 4)
