"""The layout file as a dictionary. Its unit is the pixel, from the top left, with y down."""

from typing import Any, Literal, NotRequired, TypedDict


class Label(TypedDict):
    """A label that has a place."""

    id: int
    name: str
    text: str
    kind: Literal["internal", "adjacent", "external"]
    box: list[float]
    """Its x, y, width and height."""
    leader: list[list[float]] | None
    """From the anchor on the part to the edge of the box."""
    fitness: float
    shape: NotRequired[int]
    number: NotRequired[int]
    pinned: NotRequired[bool]
    over: NotRequired[bool]
    members: NotRequired[list[int]]
    group: NotRequired[bool]
    quantity: NotRequired[int]
    outline: NotRequired[list[list[float]]]
    angle: NotRequired[float]
    point: NotRequired[list[float]]
    position: NotRequired[list[float]]
    """That of a named point, in the input's coordinates."""
    hollow: NotRequired[bool]
    inset: NotRequired[int]


class Unplaced(TypedDict):
    """A part that has no label."""

    id: int
    name: str
    text: str
    reason: Literal["hidden", "too-small", "no-room", "excluded"]
    labelled_by: NotRequired[int]


class Move(TypedDict):
    """How far an exploded view has moved a part, in the file's coordinates."""

    id: int
    by: list[float]


class Inset(TypedDict):
    """A magnified detail."""

    box: list[float]


class Layout(TypedDict):
    """Each part is in exactly one of the two lists."""

    format: str
    version: int
    size: list[int]
    backend: str
    camera: NotRequired[dict[str, Any]]
    labels: list[Label]
    unplaced: list[Unplaced]
    moves: NotRequired[list[Move]]
    insets: NotRequired[list[Inset]]
