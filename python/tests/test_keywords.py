"""The type hints of the keywords are made from the flags. MIXLABEL_UPDATE=1 writes them again."""

import os
from pathlib import Path

from mixlabel._flags import NEGATION, flags_of, placement_flags, takes_pairs

HINTS = Path(__file__).parents[1] / "mixlabel" / "_keywords.py"
HEAD = '''"""The keywords of each command, for type checkers and editors. tests/test_keywords.py makes this file."""

from collections.abc import Iterable, Mapping
from typing import Literal, TypedDict

from numpy.typing import ArrayLike

from ._values import PathName
'''
BY_VALUE_TYPE = {
    None: "bool",
    "number": "float",
    "whole number": "int",
    "text": "str",
    "colour": "str | ArrayLike",
    "[width, height]": "str | ArrayLike",
    "list of numbers": "str | ArrayLike",
    # What such a file holds may be given in its place.
    "path": "object",
}
BY_KEYWORD = {
    "animation": "str | int | Iterable[str | int]",
    "camera": "str | int",
    "crs": "str | int",
    "font": "PathName",
    "font_size": "float | str",
    "line_width": "float | str",
    "projection": "str | int",
    "slice": "str | bool",
    "style": "PathName",
}


def hint_of(name, flag):
    if flag.choices:
        return "Literal[" + ", ".join(f'"{choice}"' for choice in flag.choices) + "]"
    if takes_pairs(flag):
        return "Mapping[str, float | str] | Iterable[str]"
    if name in ["points", "regions"]:
        return "object"
    return BY_KEYWORD.get(name) or ("Iterable[str]" if flag.is_repeatable else BY_VALUE_TYPE[flag.value_type])


def hints_of(flags):
    hints = {name: hint_of(name, flag) for name, flag in flags.items()}
    return hints | {name.removeprefix(NEGATION): "bool" for name in flags if name.startswith(NEGATION)}


def source_of(name, docstring, hints, bases=None):
    inherited = {keyword for base in (bases or {}).values() for keyword in base}
    fields = [f"    {keyword}: {hint} | None" for keyword, hint in hints.items() if keyword not in inherited]
    head = f"class {name}({', '.join(bases or ['TypedDict'])}, total=False):"
    return "\n".join(["", "", head, f'    """{docstring}"""', "", *fields, ""]).replace("object | None", "object")


def all_hints():
    commands = {name: hints_of(flags_of(name)) for name in ["model", "image", "chart", "map", "drawing"]}
    placement = hints_of(placement_flags())
    common = {"config": "PathName", "strict": "bool"}
    common |= {name: hint for name, hint in commands["model"].items() if all(name in own for own in commands.values())}
    source = HEAD + source_of("PlacementKeywords", "Those that place labels on an id image.", placement)
    source += source_of("FigureKeywords", "Those of every command.", common)
    for name, hints in commands.items():
        bases = {"FigureKeywords": common}
        if placement.keys() <= hints.keys():
            bases["PlacementKeywords"] = placement
        source += source_of(f"{name.title()}Keywords", f"Those of `{name}`.", hints, bases)
    return source


def test_the_hints_name_every_flag():
    if os.environ.get("MIXLABEL_UPDATE"):
        HINTS.write_text(all_hints())
    assert HINTS.read_text() == all_hints()
