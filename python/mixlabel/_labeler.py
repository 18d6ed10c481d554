"""Layouts for a renderer of your own."""

import json
from collections.abc import Mapping, Sequence
from typing import NamedTuple, Unpack, cast

import numpy as np
from numpy.typing import ArrayLike

from . import _native
from ._errors import InputError, wrong_type
from ._flags import add_flags, placement_flags
from ._keywords import PlacementKeywords
from ._layout import Layout
from ._messages import translated
from ._values import count_of, numbers_in, whole_numbers_in

MAX_ID = 65_535
COMMAND = "image"
"""The one whose flags place labels on an id image."""


class LabelSpec(NamedTuple):
    """A part that wants a label."""

    id: int
    text: str
    size: Sequence[float]
    priority: float
    point: Sequence[float] | None = None
    """Where it shows, if it is a point that the id image does not have."""


class Request(NamedTuple):
    """What one frame asks for, besides its picture."""

    size: Sequence[int]
    labels: Sequence[LabelSpec]
    obstacles: Sequence[Sequence[float]]
    pins: Sequence[tuple[int, Sequence[float]]]


def native_labeler(keywords: Mapping[str, object]) -> _native.Labeler:
    """One that places labels as these keywords say."""
    job = _native.Job(COMMAND)
    with translated(COMMAND):
        add_flags(job, placement_flags(), keywords)
        return _native.Labeler(job)


def _by_id(argument: str, entries: object) -> dict[int, object]:
    if entries is None:
        return {}
    if not isinstance(entries, Mapping):
        raise wrong_type(argument, entries, ["a dict whose keys are ids"])
    return {count_of(f"an id in {argument}", key, MAX_ID): value for key, value in entries.items()}


def _specs(sizes: object, texts: object, priorities: object, points: object) -> list[LabelSpec]:
    known_texts = _by_id("texts", texts)
    known_priorities = _by_id("priorities", priorities)
    pixels = {part: numbers_in(f"points[{part}]", at, (2,)).tolist() for part, at in _by_id("points", points).items()}
    return [
        LabelSpec(
            id=part,
            text=str(known_texts.get(part, part)),
            size=numbers_in(f"sizes[{part}]", size, (2,)).tolist(),
            priority=float(numbers_in(f"priorities[{part}]", known_priorities.get(part, 0), ())),
            point=pixels.get(part),
        )
        for part, size in _by_id("sizes", sizes).items()
    ]


def _boxes(obstacles: ArrayLike) -> list[list[float]]:
    boxes = numbers_in("obstacles", obstacles)
    if boxes.size and boxes.shape[1:] != (4,):
        raise InputError(f"obstacles must have the shape (n, 4), not {boxes.shape}")
    return list(boxes.reshape(-1, 4).tolist())


class Labeler:
    """Places labels frame after frame. Each layout starts from the last, so that the labels stay steady."""

    def __init__(self, **keywords: Unpack[PlacementKeywords]) -> None:
        """The keywords are the flags that place labels, such as `mode`, `leaders` and `seed`."""
        self._native = native_labeler(keywords)

    def label(
        self,
        ids: ArrayLike,
        sizes: Mapping[int, ArrayLike],
        *,
        texts: Mapping[int, str] | None = None,
        priorities: Mapping[int, float] | None = None,
        obstacles: ArrayLike = (),
        pins: Mapping[int, ArrayLike] | None = None,
        points: Mapping[int, ArrayLike] | None = None,
    ) -> Layout:
        """Labels one frame. The arguments are those of `label_ids`."""
        image = whole_numbers_in("ids", ids, MAX_ID)
        if image.ndim != 2:
            raise InputError(f"ids must have the shape (height, width), not {image.shape}")
        height, width = image.shape
        corners = _by_id("pins", pins).items()
        request = Request(
            size=[width, height],
            labels=_specs(sizes, texts, priorities, points),
            obstacles=_boxes(obstacles),
            pins=[(part, numbers_in(f"pins[{part}]", corner, (2,)).tolist()) for part, corner in corners],
        )
        with translated(COMMAND):
            layout = self._native.label(request, image.astype(np.uint16, copy=False).tobytes())
        return cast(Layout, json.loads(layout))

    def reset(self) -> None:
        """Forgets the last frame, as after a cut to another view."""
        self._native.reset()


def label_ids(
    ids: ArrayLike,
    sizes: Mapping[int, ArrayLike],
    *,
    texts: Mapping[int, str] | None = None,
    priorities: Mapping[int, float] | None = None,
    obstacles: ArrayLike = (),
    pins: Mapping[int, ArrayLike] | None = None,
    points: Mapping[int, ArrayLike] | None = None,
    **keywords: Unpack[PlacementKeywords],
) -> Layout:
    """Places labels on an id image. You measure and draw the text.

    Args:
        ids: The part at each pixel, from 1 to 65,535, in rows from the top. 0 is the background.
        sizes: The width and the height of the label, in pixels, for each id that wants one.
        texts: What the layout calls each id.
        priorities: Where room is short, the higher wins. The default is 0.
        obstacles: Boxes that labels and leaders keep off, each as x, y, width and height.
        pins: The top left corners of labels that must stay where they are.
        points: The x and y of each id that is a point. The image must not have these ids.
        **keywords: The flags that place labels, such as `mode`, `leaders` and `seed`.
    """
    labeler = Labeler(**keywords)
    return labeler.label(ids, sizes, texts=texts, priorities=priorities, obstacles=obstacles, pins=pins, points=points)
